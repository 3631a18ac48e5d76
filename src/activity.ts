// What the program is busy with. The command line shows it when a wait grows long; the library itself prints nothing.

const labels: string[] = [];
let listener: ((label: string | undefined) => void) | undefined;

/** The listener hears the innermost activity whenever it changes. */
export function onActivity(hear: typeof listener): void {
  listener = hear;
}

/** Does some work, which may be asynchronous, under a label such as "Building the C kernels". */
export function during<Result>(label: string, work: () => Result): Result {
  const end = (): void => {
    labels.splice(labels.lastIndexOf(label), 1);
    listener?.(labels.at(-1));
  };
  labels.push(label);
  listener?.(label);
  let result: Result | undefined;
  try {
    result = work();
    return result instanceof Promise ? (result.finally(end) as Result) : result;
  } finally {
    if (!(result instanceof Promise)) end();
  }
}
