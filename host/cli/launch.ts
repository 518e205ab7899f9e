#!/usr/bin/env node
// The executable. The build names the commands that have a bundle of their own; all others share one.
declare const OWN_BUNDLES: string;

const [, , command] = process.argv;
const bundle = `./${OWN_BUNDLES.split(' ').includes(command) ? command : 'cli'}.js`;
await import(bundle);
