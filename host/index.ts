export { InputError } from '../bist/input/input-error.js';
