import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const forbid = (...patterns) => ({ '@typescript-eslint/no-restricted-imports': ['error', { patterns }] });

export default defineConfig(
  { ignores: ['dist/', 'out/', '**/node_modules/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['test/**', 'bench/**', 'scripts/**'],
    languageOptions: { globals: { ...globals.mocha, ...globals.browser } },
  },
  {
    files: ['{engine,extension,webview}/**/*.{ts,tsx}'],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  {
    files: ['engine/**'],
    rules: forbid({
      regex: '^vscode$|^preact|^(\\.\\./)+(extension|webview)/',
      message: 'The engine knows neither VS Code nor the DOM.',
    }),
  },
  {
    files: ['extension/**'],
    rules: forbid({
      regex: '^pg$|^preact|^(\\.\\./)+webview/',
      message: 'The extension reaches PostgreSQL through the engine, and the webview through the protocol.',
    }),
  },
  {
    files: ['webview/**'],
    rules: forbid(
      { regex: '^vscode$|^node:|^pg|^(\\.\\./)+extension/', message: 'The webview only draws models.' },
      {
        regex: '/engine/(server|workbench|cli|data|catalog)/',
        allowTypeImports: true,
        message: 'The webview runs no SQL.',
      },
    ),
  },
);
