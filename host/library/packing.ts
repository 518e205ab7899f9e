// A plan holds objects that lose their class between processes, so it goes as the bytes of its file.
import type { Plan } from '../../bist/plan/plan.js';
import { planFromBytes, planToBytes } from '../files/plan-file.js';

/** What a job takes or gives. Its plan, if it has one, is under `plan`. */
export type Parcel = object & { readonly plan?: unknown };

export const packed = (parcel: Parcel): Parcel =>
  parcel.plan === undefined ? parcel : { ...parcel, plan: planToBytes(parcel.plan as Plan) };

export const unpacked = (parcel: Parcel): Parcel =>
  parcel.plan === undefined ? parcel : { ...parcel, plan: planFromBytes('the plan', parcel.plan as Buffer) };
