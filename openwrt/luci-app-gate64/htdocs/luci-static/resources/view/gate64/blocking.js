'use strict';
'require form';
'require poll';
'require ui';
'require view';
'require gate64.config as config';
'require gate64.daemon as daemon';
'require gate64.fields as fields';
'require gate64.options as options';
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
		return [ el('p', {}, _('There is no list yet. Add the URL of one below, and apply.')) ];
	return [
		el('p', {}, N_(blocking.names, '%s name is blocked.', '%s names are blocked.').format(words.count(blocking.names))),
		widgets.table([
			{ title: _('List'), role: 'main' },
			{ title: _('State') },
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

return view.extend({
	load: () => daemon.look(),

	/** @param {Look} first */
	async render(first) {
		const body = el('div', {});
		const output = el('div', { role: 'status' });
		const button = el('button', {
			class: 'cbi-button cbi-button-action',
			disabled: L.hasViewPermission() ? null : '',
			click: ui.createHandlerFn(this, () => updateNow(output))
		}, _('Update now'));
		const toolbar = el('div', { class: 'gate64-toolbar' }, button, aside(_('Downloads the lists that have been applied.')));
		const show = (/** @type {Look} */ look) => {
			widgets.refresh(body, ...lists(look));
			toolbar.classList.toggle('hidden', look.state !== 'running' || !look.status.blocking.lists.some(list => list.url));
		};
		show(first);
		poll.add(async () => show(await daemon.look()));

		const map = new form.Map(config.FILE);
		const section = fields.wholeFile(map, _('What to block'));
		for (const option of options.blocking)
			fields.add(section, option);
		return widgets.page(el('h2', {}, _('Blocking')), widgets.panel(_('Lists'), body, toolbar, output), await map.render());
	}
});
