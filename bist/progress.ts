/** Told how far a long job has come. The last call has `done` equal to `total`. */
export type Progress = (done: number, total: number) => void;
