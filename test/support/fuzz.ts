import fc from 'fast-check';

const RUNS = Number(process.env.FUZZ_RUNS ?? 300);
const WORDS = [
  '0',
  '-1',
  '1',
  '2',
  '3',
  '4',
  '1e9',
  '1000000000',
  '4294967296',
  '1e308',
  '1e-320',
  'nan',
  'inf',
  '""',
  '[]',
  '{}',
  'null',
  'true',
  ',',
  ';',
  '\n',
  '\0',
  '$End',
  '"air"',
  '"__proto__"',
];
const edit = fc.record({
  kind: fc.nat(5),
  place: fc.noBias(fc.nat()),
  other: fc.noBias(fc.nat()),
  word: fc.constantFrom(...WORDS),
});

/** Works on text in Latin-1, which keeps every byte. */
function mutate(text, { kind, place, other, word }) {
  const at = place % (text.length + 1);
  const tokens = [...text.matchAll(/"[^"\n]*"|[-+\w.]+/g)];
  const [token, donor] = [place, other].map((k) => tokens[k % tokens.length] ?? { 0: '', index: 0 });
  const lines = text.split('\n');
  return [
    () => text.slice(0, at),
    () => text.slice(0, at) + String.fromCharCode(other % 256) + text.slice(at + 1),
    () => text.slice(0, token.index) + word + text.slice(token.index + token[0].length),
    () => text.slice(0, token.index) + donor[0] + text.slice(token.index + token[0].length),
    () => lines.toSpliced(place % lines.length, 1).join('\n'),
    () => lines.toSpliced(place % lines.length, 0, lines[other % lines.length]).join('\n'),
  ][kind]();
}

/** Each seeded mutation of the samples must give a result or a clear error. */
export async function fuzz(t, samples, read, share = 1) {
  let refused = 0;
  const property = fc.asyncProperty(
    fc.nat(samples.length - 1),
    fc.array(edit, { minLength: 1, maxLength: 3 }),
    async (k, edits) => {
      try {
        await read(Buffer.from(edits.reduce(mutate, samples[k].toString('latin1')), 'latin1'));
      } catch (error) {
        if (error.name !== 'InputError' || !/mesoflux-test-/.test(error.message)) throw error;
        refused++;
      }
    },
  );
  await fc.assert(property, {
    seed: Number(process.env.FUZZ_SEED ?? 1),
    numRuns: Math.ceil(share * RUNS),
    includeErrorInReport: true,
  });
  t.true(refused > 0);
}
