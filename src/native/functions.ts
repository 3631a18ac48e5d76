/** A function of an addon: see `c/binding.h`. */
export type NativeFunction = (...values: (ArrayBufferView | number | undefined)[]) => number;

export type Functions<Name extends string> = Readonly<Record<Name, NativeFunction>>;

/** One build of `c/kernels.c`. */
export type KernelTable = Functions<
  | 'dot'
  | 'combine'
  | 'broadcast'
  | 'addProduct'
  | 'multiply'
  | 'factorise'
  | 'solve'
  | 'solveRounded'
  | 'solveShared'
  | 'integrate'
  | 'integrateCubature'
  | 'sample'
  | 'spread'
  | 'hysteresis'
  | 'products'
  | 'cholesky'
>;
