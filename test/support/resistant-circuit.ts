const range = (count) => Array.from({ length: count }, (_, index) => index);

/** A 24-bit comparator in module `name`, as a chain. Random patterns hardly ever match it, or open the data behind it. */
const guardedData = (name) => [
  ...range(24).flatMap((bit) => [
    `${name}/key${bit} = DFF(${name}/same${bit})`,
    `${name}/same${bit} = XNOR(a${bit}, ${name}/key${bit})`,
    `${name}/match${bit} = ${bit === 0 ? 'BUFF(' : `AND(${name}/match${bit - 1}, `}${name}/same${bit})`,
  ]),
  ...range(16).flatMap((bit) => [
    `${name}/sum${bit} = XOR(a${bit}, ${name}/key${(bit + 5) % 24}, a${bit + 7})`,
    `${name}/out${bit} = AND(${name}/sum${bit}, ${name}/match23)`,
    `OUTPUT(${name}/out${bit})`,
  ]),
];

/** 160 gates in the modules `left` and `right`, of which pseudo-random patterns test two thirds. */
export const RESISTANT_BENCH = [
  ...range(24).map((bit) => `INPUT(a${bit})`),
  ...guardedData('left'),
  ...guardedData('right'),
].join('\n');
