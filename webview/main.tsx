// The shared styles come first, so that a view's own rules win over them.
import './theme.css';
import './controls';
import './parts';
import { render } from 'preact';
import { App } from './app';

render(<App />, document.getElementById('root')!);
