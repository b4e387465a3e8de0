'use strict';
'require baseclass';
'require gate64.syntax as syntax';

// Reads /etc/config/gate64 the way the daemon does: sections are found by type, several of one
// type count as one, and an `option` serves as a list. Writing touches one option and no other.

/**
 * @typedef {object} Key
 * @property {string} section the section's type
 * @property {string} name
 * @property {'flag' | 'choice' | 'text' | 'list' | 'lines'} kind
 * @property {boolean} [readByScripts] they know a flag's words in lower case only
 */
/** @typedef {string | string[]} Value empty where the file sets nothing */
/** @typedef {Pick<LuCI.Uci, 'sections' | 'get' | 'set' | 'unset' | 'add'>} Store */

const { bare } = syntax;
const FILE = 'gate64';
const TRUE = [ '1', 'on', 'true', 'yes', 'enabled' ];
const FALSE = [ '0', 'off', 'false', 'no', 'disabled' ];

/** @type {Record<'allow' | 'deny', Key>} */
const VERDICTS = {
	allow: { section: 'blocking', name: 'allow', kind: 'list' },
	deny: { section: 'blocking', name: 'deny', kind: 'list' }
};

/** @param {Store} store @param {string} [type] */
function sectionIds(store, type) {
	return store.sections(FILE, type).map(section => section['.name']);
}

/** One spelling for each meaning. @param {Key} key @param {Value} raw @returns {Value} */
function normalize(key, raw) {
	const values = [ raw ].flat().map(value => value.trim()).filter(value => value !== '');
	const first = values[0] ?? '';
	const word = key.readByScripts ? first : first.toLowerCase();
	switch (key.kind) {
	case 'list':
		// Spaces separate items, except around the comma of an alias.
		return [ ...new Set(values.flatMap(value => value.replace(/\s*,\s*/g, ',').split(/\s+/))) ];
	case 'lines':
		return [ ...new Set(values) ];
	case 'flag':
		return TRUE.includes(word) ? '1' : FALSE.includes(word) ? '0' : '';
	case 'choice':
		return word;
	default:
		// A text field drops line breaks.
		return first.replace(/[\r\n]/g, '');
	}
}

/**
 * What is wrong with a value, or null.
 * @param {import('./options.js').Option} checked @param {Value} value
 */
function complaint(checked, value) {
	const items = [ value ].flat().filter(item => item !== '');
	if (checked.required && items.length === 0)
		return _('Expecting: %s').format(checked.syntax?.expected);
	if (items.length > (checked.maxItems ?? Infinity))
		return _('At most %d are allowed.').format(checked.maxItems);
	if (checked.syntax && !items.every(checked.syntax.accepts))
		return _('Expecting: %s').format(checked.syntax.expected);
	return checked.syntax?.conflict?.(items) ?? null;
}

/** @param {Store} store @param {Key} key @param {string[]} [ids] by default, all sections of its type */
function read(store, key, ids = sectionIds(store, key.section)) {
	return normalize(key, ids.flatMap(id => store.get(FILE, id, key.name) ?? []));
}

/** @param {Store} store @param {string} type */
function addSection(store, type) {
	const name = type === 'gate64' ? 'main' : type;
	return store.add(FILE, type, sectionIds(store).includes(name) ? undefined : name);
}

/** @param {Store} store @param {Key} key @param {Value} value @param {string[]} [ids] */
function write(store, key, value, ids = sectionIds(store, key.section)) {
	const holders = ids.filter(id => store.get(FILE, id, key.name) != null);
	const home = value.length === 0 ? null : holders[0] ?? ids[0] ?? addSection(store, key.section);
	for (const id of holders.filter(holder => holder !== home))
		store.unset(FILE, id, key.name);
	if (home)
		store.set(FILE, home, key.name, value);
}

/** Each group is a section of its own. @param {string} group empty for everyone */
const idsOf = group => group ? [ group ] : undefined;

/** @param {Store} store @param {'allow' | 'deny'} verdict @param {string} group */
function domains(store, verdict, group) {
	return [ read(store, VERDICTS[verdict], idsOf(group)) ].flat();
}

/**
 * Puts the name on one list, and takes it off the other.
 * @param {Store} store @param {string} name @param {'allow' | 'deny'} verdict
 */
function judge(store, name, verdict, group = '') {
	const isSame = (/** @type {string} */ domain) => bare(domain) === bare(name);
	const opposite = verdict === 'allow' ? 'deny' : 'allow';
	if (domains(store, opposite, group).some(isSame))
		write(store, VERDICTS[opposite], domains(store, opposite, group).filter(domain => !isSame(domain)), idsOf(group));
	if (!domains(store, verdict, group).some(isSame))
		write(store, VERDICTS[verdict], [ ...domains(store, verdict, group), bare(name) ], idsOf(group));
}

return baseclass.extend({ FILE, sectionIds, normalize, complaint, read, write, judge });
