/** Numbers in fresh memory, which starts as zeros and costs only what is touched. Nothing checks the bounds. */
@unmanaged
export class List {
  @inline static of(capacity: u32): List {
    return changetype<List>(heap.alloc(4 * capacity));
  }

  @inline @operator('[]') get(index: u32): u32 {
    return load<u32>(changetype<usize>(this) + 4 * index);
  }

  @inline @operator('[]=') set(index: u32, value: u32): void {
    store<u32>(changetype<usize>(this) + 4 * index, value);
  }
}

/** What a list is until it has been given room. */
export const NO_LIST = changetype<List>(0);
