import './controls.css';
import './toolkit';

export { Button, IconButton, Link } from './buttons';
export { Checkbox, Dropdown, Slider, TextField, type Choice } from './fields';
export { Icon } from './icon';
export { Segmented } from './segmented';
export { Tabs, type Tab } from './tabs';
