'use strict';
'require baseclass';
'require uci';
'require ui';
'require gate64.config as config';
'require gate64.options as options';
'require gate64.syntax as syntax';
'require gate64.widgets as widgets';

// Buttons that change the configuration and apply it at once.

/** @typedef {{ name: string, group: string, verdict: string, source: string }} Case */

const { button } = widgets;

/** Applies an edit. LuCI can only apply all that is pending, so other changes are shown first. @param {() => void} edit */
async function change(edit) {
	const alone = Object.values(await uci.changes()).every(changes => changes.length === 0);
	uci.unload(config.FILE);
	await uci.load(config.FILE);
	edit();
	await uci.save();
	await ui.changes.init();
	if (alone)
		ui.changes.apply(true);
	else
		ui.changes.displayChanges();
}

const refuse = (/** @type {string} */ text) => widgets.tell(_('Not blocked'), text);

/** @param {string} name @param {string} group */
function block(name, group) {
	if (config.read(uci, options.find('blocking.enabled')) === '0' || (group && config.read(uci, options.find('group.blocking'), [ group ]) === '0'))
		return refuse(_('Blocking is off. Switch it on first, on the Blocking page.'));
	return change(() => config.judge(uci, name, 'deny', group));
}

/** @param {string} name */
function exempt(name) {
	const option = options.find('gate64.rebind_domain');
	return change(() => config.write(uci, option, [ ...new Set([ ...config.read(uci, option), syntax.bare(name) ]) ]));
}

/**
 * The button that turns the name's fate around, for the device's group if it has one. No list can hold
 * a name with odd characters, "-" stands for none, and local names come before all lists.
 * @param {Case} found
 */
function verdictButton({ name, group: groupName, verdict, source }) {
	if (!syntax.domain.accepts(name) || name.includes('/') || name === '-' || source === 'local')
		return null;
	const group = config.sectionIds(uci, 'group').includes(groupName) ? groupName : '';
	const reach = group ? _('%s and all below it, for the group %s').format(name, group) : _('%s and all below it').format(name);
	if (verdict === 'rebind')
		return button(_('Exempt'), 'positive', () => exempt(name), _('Let %s have private addresses').format(name));
	return source === 'blocked'
		? button(_('Allow'), 'positive', () => change(() => config.judge(uci, name, 'allow', group)), reach)
		: button(_('Block'), 'neutral', () => block(name, group), reach);
}

return baseclass.extend({ change, verdictButton });
