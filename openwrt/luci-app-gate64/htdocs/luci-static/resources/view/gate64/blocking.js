'use strict';
'require form';
'require poll';
'require view';
'require gate64.catalogue as catalogue';
'require gate64.config as config';
'require gate64.daemon as daemon';
'require gate64.fields as fields';
'require gate64.options as options';
'require gate64.pause as pause';
'require gate64.widgets as widgets';
'require gate64.words as words';

/** @typedef {import('../../gate64/daemon.js').Look} Look */

const { el, aside, badge } = widgets;

/** @param {import('../../gate64/report.js').Status['blocking']['lists'][number]} list */
function row(list) {
	const source = list.url || list.file;
	return [
		[ list.name, source !== list.name && aside(source), list.problem !== '' && el('div', { class: 'gate64-problem' }, list.problem) ],
		list.problem ? badge(_('Problem'), list.names > 0 ? 'warning' : 'bad') : badge(_('In use'), 'good'),
		[ list.action === 'allow' ? _('Allows') : _('Blocks'), aside(list.groups.length > 0 ? _('for %s').format(list.groups.join(', ')) : '') ],
		[ words.count(list.names), list.skipped > 0 && aside(N_(list.skipped, '%s line skipped', '%s lines skipped').format(words.count(list.skipped))) ],
		words.age(list.age_seconds)
	];
}

/** @param {Look} look */
function lists(look) {
	const { blocking } = look.status;
	if (look.state !== 'running')
		return [ widgets.absence(look) ];
	if (!blocking.enabled)
		return [ el('p', {}, _('Blocking is off.')) ];
	if (blocking.lists.length === 0)
		return [ el('p', {}, _('There is no list yet. Pick one below, and apply.')) ];
	return [
		el('p', {}, N_(blocking.names, '%s name is blocked.', '%s names are blocked.').format(words.count(blocking.names))),
		widgets.table([
			{ title: _('List'), role: 'main' },
			{ title: _('State') },
			{ title: _('Action') },
			{ title: _('Names'), role: 'number' },
			{ title: _('Updated'), role: 'number' }
		], blocking.lists.map(row))
	];
}

/** @param {HTMLElement} output */
async function updateNow(output) {
	widgets.refresh(output);
	const said = await daemon.updateLists().catch(error => _('The update did not finish: %s').format(error.message));
	widgets.refresh(output, el('pre', { class: 'gate64-output' }, said.trim() || _('Done.')));
}

/** @param {Look} look */
function unknownDevices({ status }) {
	return status.blocking.groups.flatMap(group => group.unknown_names.map(name => el('div', { class: 'gate64-problem' },
		_('No lease has the name %s, which the group %s names. Pick the device by its MAC address.').format(name, group.name))));
}

/** @param {LuCI.Map} map */
function picker(map) {
	const about = el('div', {});
	const chosen = () => catalogue.all[choice.selectedIndex];
	const describe = () => widgets.refresh(about, `${chosen().purpose} `, _('It takes about %s of RAM.').format(words.size(1024 * chosen().mebibytes)));
	const choice = /** @type {HTMLSelectElement} */ (el('select', { class: 'cbi-input-select', 'aria-label': _('Public list'), change: describe },
		...catalogue.all.map(({ title }) => el('option', {}, title))));
	const add = widgets.button(_('Add this list'), 'add', async () => {
		const { name, values } = chosen();
		await fields.addSection(map, 'domain_list', name, values);
		document.getElementById(`cbi-gate64-${name}`)?.scrollIntoView({ block: 'center' });
	});
	describe();
	return widgets.panel(_('Public lists'), el('div', { class: 'gate64-toolbar' }, choice, add), about);
}

/** @param {[ string, string ][]} devices */
function settings(devices) {
	const map = new form.Map(config.FILE);
	fields.addRows(map.section(form.TypedSection, 'domain_list', _('Lists with options'), _('To add a list of your own, type a name for it.')),
		options.domainList);
	fields.addRows(map.section(form.TypedSection, 'group', _('Groups'),
		_('Give some devices rules of their own, or no blocking. A device belongs to the group that names it most exactly. To add a group, type a name for it.')),
	options.group.map(option => option.name === 'device' && devices.length > 0 ? { ...option, suggestions: devices } : option));
	const section = fields.wholeFile(map, _('For everyone'));
	for (const option of options.blocking)
		fields.add(section, option);
	return map;
}

return view.extend({
	load: () => Promise.all([ daemon.look(), daemon.devices() ]),

	/** @param {[ Look, [ string, string ][] ]} loaded */
	async render([ first, devices ]) {
		const body = el('div', {});
		const output = el('div', { role: 'status' });
		const pauseBar = pause.render();
		const toolbar = el('div', { class: 'gate64-toolbar' },
			widgets.button(_('Update now'), 'action', () => updateNow(output)), aside(_('Downloads the lists that have been applied.')));
		const show = (/** @type {Look} */ look) => {
			pauseBar.show(look);
			widgets.refresh(body, ...lists(look), ...unknownDevices(look));
			toolbar.classList.toggle('hidden', look.state !== 'running' || !look.status.blocking.lists.some(list => list.url));
		};
		show(first);
		poll.add(async () => show(await daemon.look()));

		const map = settings(devices);
		return widgets.page(el('h2', {}, _('Blocking')), pauseBar.node, widgets.panel(_('Lists'), body, toolbar, output), picker(map), await map.render());
	}
});
