import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** A folder of src/ may import only those after it. */
const LAYERS = [
  'cli',
  'api',
  'studies',
  'run',
  'case',
  'training',
  'macro',
  'ranks',
  'cell',
  'drives',
  'fem',
  'materials',
  'mesh',
  'linalg',
  'native',
  'output',
];
/** These touch no file, socket or console. */
const NUMERICAL = ['training', 'macro', 'cell', 'drives', 'fem', 'materials', 'mesh', 'linalg'];

const layering = LAYERS.map((layer, k) => {
  const patterns = [
    {
      regex: `^(\\.\\./)+(${LAYERS.slice(0, k).join('|')})/`,
      message: 'Imports point down the layers: see docs/architecture.md.',
    },
    ...(NUMERICAL.includes(layer) ? [{ regex: '^node:', message: 'Numerical code touches no file or socket.' }] : []),
  ];
  return {
    files: [`src/${layer}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }], 'no-console': layer === 'cli' ? 'off' : 'error' },
  };
});

export default defineConfig(
  { ignores: ['dist', 'out'] },
  { extends: [js.configs.recommended, ts.configs.recommended], languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts', 'slurm/**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true, allowNullish: true }],
    },
  },
  layering,
  {
    files: ['slurm/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            { regex: '/src/(cli/|api/|index)', message: 'The public functions call slurm/, not the reverse.' },
          ],
        },
      ],
    },
  },
);
