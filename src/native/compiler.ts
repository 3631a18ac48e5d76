import { execFile, type ExecFileException } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';

/** Milliseconds. Others wait for a build, so a compiler may not hang. */
const LONGEST_COMPILATION = 20 * 60_000;

export const words = (text: string | undefined): string[] => text?.split(/\s+/).filter(Boolean) ?? [];

/** The folders of an environment variable such as PATH. */
export const foldersOf = (variable: string): string[] => process.env[variable]?.split(delimiter).filter(Boolean) ?? [];

/** Where a program would be sought, in order. */
export const placesOf = (program: string): string[] =>
  program.includes('/') ? [resolve(program)] : foldersOf('PATH').map((folder) => resolve(folder, program));

export const isInstalled = (compiler: string): boolean => placesOf(words(compiler)[0]).some((file) => existsSync(file));

export function assertInstalled(compiler: string): void {
  if (!isInstalled(compiler)) throw new Error(`${words(compiler)[0]} is not installed`);
}

function complaint(program: string, error: ExecFileException, stderr: string): string {
  if (error.signal) return `${program} ${error.killed ? 'did not finish' : `was ended by ${error.signal}`}`;
  const lines = stderr.split('\n').filter((line) => line.trim());
  const cause = lines.find((line) => /\berror\b.*:|cannot (find|open)|not found|undefined (ref|sym)/i.test(line));
  return (cause ?? lines.at(-1))?.trim() ?? `${program} failed with ${error.code}`;
}

/** Gives what the compiler prints. Its error is the line that says what went wrong. */
export function callCompiler(compiler: string, flags: readonly string[], cwd?: string): Promise<string> {
  const [program, ...first] = words(compiler);
  const options = { cwd, env: { ...process.env, LC_ALL: 'C' }, timeout: LONGEST_COMPILATION, maxBuffer: 2 ** 26 };
  return new Promise((done, fail) => {
    const file = program.includes('/') ? resolve(program) : program;
    execFile(file, [...first, ...flags], { ...options, killSignal: 'SIGKILL' }, (error, stdout, stderr) =>
      error ? fail(new Error(complaint(program, error, stderr))) : done(stdout),
    );
  });
}
