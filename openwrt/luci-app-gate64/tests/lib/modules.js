// The modules that need no browser, with the little that they take from LuCI.
import { format } from 'node:util';

globalThis.baseclass = { extend: members => members };
globalThis._ = text => text;
globalThis.N_ = (count, one, several) => count === 1 ? one : several;
String.prototype.format = function(...values) {
	return format(String(this), ...values);
};

const load = async name => (await import(`../../target/modules/gate64/${name}.js`)).default;

export const [ activity, catalogue, config, options, report, steps, words ] =
	await Promise.all([ 'activity', 'catalogue', 'config', 'options', 'report', 'steps', 'words' ].map(load));
