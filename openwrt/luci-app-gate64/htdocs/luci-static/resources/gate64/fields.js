'use strict';
'require baseclass';
'require form';
'require uci';
'require gate64.config as config';
'require gate64.widgets as widgets';

// Form fields for gate64's options. LuCI's own would rewrite, at each save, whatever the file
// spells in another way than they do. These write only what the user has changed.

/** @typedef {import('./options.js').Option} Option */

/** @param {Option} option */
function widgetFor(option) {
	if (option.choices)
		return form.ListValue;
	if (option.kind === 'flag')
		return form.Flag;
	return option.kind === 'text' ? form.Value : form.DynamicList;
}

/** A box or a list of choices must show something, also for a value that is missing or bad. @param {Option} option @param {string[]} [ids] */
function shownValue(option, ids) {
	const value = config.read(uci, option, ids);
	const isShown = option.choices?.some(([ choice ]) => choice === value) ?? (option.kind !== 'flag' || value !== '');
	return isShown ? value : option.fallback ?? '';
}

/** A list leaves a mistyped item in its input, and out of its value. @param {LuCI.Field} field @param {string} id */
function mistypedItem(field, id) {
	const input = field.getUIElement(id)?.node.querySelector('.add-item .cbi-input-invalid');
	return input instanceof HTMLInputElement ? input.value : '';
}

/**
 * @param {LuCI.Section} section @param {Option} option
 * @param {{ tab?: string, perSection?: boolean }} [place] perSection: each row is one section of the file
 */
function add(section, option, { tab, perSection } = {}) {
	const name = `${option.section}_${option.name}`;
	const field = tab
		? section.taboption(tab, widgetFor(option), name, option.title, option.help)
		: section.option(widgetFor(option), name, option.title, option.help);
	const ids = (/** @type {string} */ id) => perSection ? [ id ] : undefined;

	(option.choices ?? option.suggestions)?.forEach(([ value, label ]) => field.value(value, label));
	if (option.syntax)
		field.placeholder = option.example ? _('e.g. %s').format(option.example) : option.hint ?? option.fallback;

	field.load = id => shownValue(option, ids(id));
	field.validate = (_id, text) => config.complaint({ ...option, required: false }, config.normalize(option, text ?? '')) ?? true;
	field.parse = async id => {
		const value = config.normalize(option, field.formvalue(id) ?? '');
		const changed = JSON.stringify(value) !== JSON.stringify(field.cfgvalue(id));
		const problem = config.complaint({ ...option, required: false }, mistypedItem(field, id)) ??
			(changed || option.required ? config.complaint(option, value) : null);
		const other = option.insteadOf && section.formvalue(id, `${option.section}_${option.insteadOf}`);
		if (option.insteadOf && Boolean(other) === (value !== ''))
			throw new TypeError(`${option.title}: ${_('Expecting: %s').format(_('either this or a file'))}`);
		if (problem)
			throw new TypeError(`${option.title}: ${problem}`);
		if (changed) {
			config.write(uci, option, value, ids(id));
			// Should another field stop this save, the next must still see a change back as one.
			field.cfgvalue(id, value);
		}
	};
}

/** One section of the form for all of the file's, whichever of them exist. @param {LuCI.Map} map @param {string} [title] */
function wholeFile(map, title) {
	const section = map.section(form.TypedSection, 'file', title);
	section.anonymous = true;
	section.cfgsections = () => [ 'file' ];
	return section;
}

/**
 * Adds a section to the form alone. LuCI would save it at once, and gate64 rejects one that is empty.
 * @param {LuCI.Map} map @param {string} type @param {string} [name] @param {Record<string, string>} [values]
 */
async function addSection(map, type, name, values = {}) {
	// UCI would turn the section that has the name into one of this type.
	if (name && config.sectionIds(uci).includes(name))
		return widgets.tell(_('Not added'), _('There is a section named %s already.').format(name));
	try {
		await map.parse();
	}
	catch {
		// Saving fails in the same way, and tells the user why.
		return map.save().catch(() => null);
	}
	const id = uci.add(config.FILE, type, name);
	Object.entries(values).forEach(([ option, value ]) => uci.set(config.FILE, id, option, value));
	await map.load();
	return map.reset();
}

/** Lets the user add and delete sections of one type. @param {LuCI.Section} section @param {Option[]} members */
function addRows(section, members) {
	section.addremove = true;
	section.handleAdd = (_event, name) => addSection(section.map, members[0].section, name);
	for (const option of members)
		add(section, option, { perSection: true });
}

return baseclass.extend({ add, addRows, addSection, wholeFile });
