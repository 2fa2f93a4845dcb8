// Retakes the pictures of the README and the walkthrough in a real VS Code.
import { installProject, runTypeScript } from './npm.mjs';

await installProject();
runTypeScript('test/ui/screenshots.ts', process.argv.slice(2));
