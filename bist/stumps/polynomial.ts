/** Polynomials over GF(2), as bigints: bit i is the coefficient of x^i. */

/**
 * A primitive polynomial of each degree from 8 to 64. About half their coefficients are set: with the usual trinomials
 * and pentanomials, a handful of wrong bits can cancel in a MISR, and a handful of scan cells depend on one another.
 */
const PRIMITIVE = [
  0x165n,
  0x313n,
  0x427n,
  0x8b1n,
  0x111fn,
  0x31a3n,
  0x5b2bn,
  0x8659n,
  0x12a3bn,
  0x24dd1n,
  0x53d09n,
  0xb1619n,
  0x161649n,
  0x276c31n,
  0x5ad005n,
  0x86e93dn,
  0x1068739n,
  0x27a9105n,
  0x59a4d01n,
  0xbc2b94bn,
  0x1330698bn,
  0x3cf48c61n,
  0x631d3f07n,
  0xc36701fdn,
  0x15a9196f1n,
  0x2265974a7n,
  0x4c6c80e2bn,
  0xf85f1115bn,
  0x11e5316961n,
  0x3f54348157n,
  0x4164dbc8d3n,
  0xb198b81c67n,
  0x1b6321c1745n,
  0x2197c4ea603n,
  0x684877b55cbn,
  0x9fce59409c1n,
  0x1c3cd8b4c831n,
  0x34a050fcc627n,
  0x4f0686ba22ddn,
  0xacfc14ace1cbn,
  0x15f6a321a6ec1n,
  0x240d84d36a8edn,
  0x4e5a488bba317n,
  0xbb4cb4bd4a21dn,
  0x1a3882aa8173cfn,
  0x3d1d4380373ba9n,
  0x63f9784f314b01n,
  0xf595a8b21a30cdn,
  0x10cd5e3ec3cd40dn,
  0x288532baa5d0b4bn,
  0x7728ccb298c21bbn,
  0xe478fce44c862cfn,
  0x1aaa1de1ad518397n,
  0x21eb96d5cf482c13n,
  0x733aa4d308199947n,
  0xba000fd6abe09cbfn,
  0x1ebe494e6db0e20b1n,
];

/** The exponents of primitive polynomials for LFSRs that are wide enough to be seeded with a test's care bits. */
const WIDE_PRIMITIVE = [
  [128, 115, 103, 94, 75, 68, 60, 47, 34, 29, 14, 9, 0],
  [256, 223, 211, 191, 169, 142, 123, 103, 78, 59, 31, 18, 0],
  [512, 451, 410, 380, 340, 268, 240, 189, 142, 114, 82, 20, 0],
  [1024, 869, 804, 724, 654, 557, 482, 380, 288, 208, 137, 41, 0],
];

export const maskOf = (exponents: readonly number[]): bigint =>
  exponents.reduce((mask, exponent) => mask | (1n << BigInt(exponent)), 0n);

export function primitivePolynomial(degree: number): bigint {
  const wide = WIDE_PRIMITIVE.find(([highest]) => highest === degree);
  return wide ? maskOf(wide) : PRIMITIVE[degree - 8];
}

export const degreeOf = (polynomial: bigint): number => polynomial.toString(2).length - 1;

/** The exponents whose coefficients are set, lowest first. */
export function termsOf(polynomial: bigint): number[] {
  const digits = polynomial.toString(2);
  return Array.from(digits, (_, exponent) => exponent).filter((exponent) => digits.at(-1 - exponent) === '1');
}

export function parityOf(bits: bigint): number {
  let folded = 0;
  for (; bits > 0n; bits >>= 32n) folded ^= Number(bits & 0xffffffffn);
  for (let span = 16; span > 0; span >>= 1) folded ^= folded >>> span;
  return folded & 1;
}

/** One clock of a shift register with this feedback. */
export function timesX(value: bigint, modulus: bigint): bigint {
  const shifted = value << 1n;
  const reduced = shifted ^ modulus;
  return reduced < shifted ? reduced : shifted;
}

export function multiply(value: bigint, factor: bigint, modulus: bigint): bigint {
  let product = 0n;
  for (; factor > 0n; factor >>= 1n, value = timesX(value, modulus)) if (factor & 1n) product ^= value;
  return product;
}

export function powerOfX(exponent: number | bigint, modulus: bigint): bigint {
  let power = 1n;
  for (const digit of exponent.toString(2)) {
    power = multiply(power, power, modulus);
    if (digit === '1') power = timesX(power, modulus);
  }
  return power;
}

/** `value`, then `value` times x, and so on: `count` of them. */
export function successiveStates(value: bigint, count: number, modulus: bigint): bigint[] {
  const states = [value];
  while (states.length < count) states.push((value = timesX(value, modulus)));
  return states;
}
