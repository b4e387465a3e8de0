'use strict';
'require poll';
'require uci';
'require ui';
'require view';
'require gate64.activity as activity';
'require gate64.config as config';
'require gate64.daemon as daemon';
'require gate64.options as options';
'require gate64.report as report';
'require gate64.syntax as syntax';
'require gate64.widgets as widgets';
'require gate64.words as words';

/** @typedef {import('../../gate64/report.js').Query} Query */
/** @typedef {{ look: import('../../gate64/daemon.js').Look, queries: Query[] }} Found */

const { el, aside, badge } = widgets;
const OFFERED_QUERIES = '500';
const MAX_ROWS = 200;
// Applying a change reloads the page.
const FILTER_KEY = 'gate64.filter';

/** @returns {Promise<Found>} */
async function load() {
	const look = await daemon.look();
	return { look, queries: look.state === 'running' && look.status.keep_queries > 0 ? await daemon.queries() : [] };
}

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

/** @param {string} count */
function keep(count) {
	return change(() => config.write(uci, options.find('gate64.keep_queries'), count));
}

/** @param {string} name */
function block(name) {
	const parent = config.allowedParent(uci, name);
	if (parent)
		return explain(_('%s cannot be blocked, because %s is always allowed. Change that on the Blocking page.').format(name, parent));
	if (config.read(uci, options.find('blocking.enabled')) === '0')
		return explain(_('Blocking is off. Switch it on first, on the Blocking page.'));
	return change(() => config.judge(uci, name, 'deny'));
}

/** @param {string} text */
function explain(text) {
	ui.showModal(_('Not blocked'), [
		el('p', {}, text),
		el('div', { class: 'right' }, el('button', { class: 'cbi-button', click: ui.hideModal }, _('Dismiss')))
	]);
}

/** @param {string} label @param {string} style @param {() => unknown} action @param {string} [title] */
function button(label, style, action, title) {
	const disabled = L.hasViewPermission() ? null : '';
	return el('button', { class: `cbi-button cbi-button-${style}`, title, disabled, click: ui.createHandlerFn({}, action) }, label);
}

/**
 * No list can hold a name with odd characters, "-" stands for none, and local names come before all lists.
 * @param {Query} query
 */
function verdictButton({ name, source }) {
	if (!syntax.domain.accepts(name) || name.includes('/') || name === '-' || source === 'local')
		return null;
	return source === 'blocked'
		? button(_('Allow'), 'positive', () => change(() => config.judge(uci, name, 'allow')), _('Allow %s and all below it').format(name))
		: button(_('Block'), 'neutral', () => block(name), _('Block %s and all below it').format(name));
}

/** @param {Query[]} queries */
function list(queries) {
	return widgets.table([
		{ title: _('When') },
		{ title: _('Client') },
		{ title: _('Name'), role: 'main' },
		{ title: _('Type') },
		{ title: _('Outcome') },
		{ title: _('Source') },
		{ title: _('Took'), role: 'number' },
		{ title: '', role: 'action' }
	], queries.map(query => [
		el('time', { title: new Date(1000 * query.time).toLocaleString() }, words.clock(query.time, 'medium')),
		widgets.code(query.client),
		query.name,
		query.type,
		query.outcome,
		query.source !== '' && badge(words.source(query.source), query.source),
		words.duration(query.ms),
		verdictButton(query)
	]));
}

function offer() {
	return widgets.notice('plain', _('gate64 keeps no queries'),
		el('p', {}, _('It can keep the last ones in RAM, to be shown here. They tell which sites each person in the household visits.')),
		button(_('Keep the last %s queries').format(OFFERED_QUERIES), 'action', () => keep(OFFERED_QUERIES)));
}

return view.extend({
	load,

	/** @param {Found} found */
	render(found) {
		const search = /** @type {HTMLInputElement} */ (el('input', {
			type: 'text', class: 'cbi-input-text', value: sessionStorage.getItem(FILTER_KEY),
			placeholder: _('Filter by name, client, type or outcome'), 'aria-label': _('Filter'), input: show
		}));
		const source = /** @type {HTMLSelectElement} */ (el('select', { class: 'cbi-input-select', 'aria-label': _('Source'), change: show },
			el('option', { value: '' }, _('Any source')), ...report.SOURCES.map(value => el('option', { value }, words.source(value)))));
		const notice = el('div', {});
		const rows = el('div', {});
		const panel = el('section', { class: 'gate64-panel gate64-terse' },
			el('div', { class: 'gate64-toolbar' }, search, source, button(_('Stop keeping queries'), 'neutral', () => keep('0'))), rows);

		function show() {
			const reason = widgets.absence(found.look) || (found.look.status.keep_queries === 0 && offer());
			const matching = activity.filter(found.queries, search.value, source.value);
			const shown = matching.slice(0, MAX_ROWS);
			sessionStorage.setItem(FILTER_KEY, search.value);
			panel.classList.toggle('hidden', Boolean(reason));
			widgets.refresh(notice, reason);
			widgets.refresh(rows, shown.length > 0 && list(shown),
				aside(_('Showing %s of %s queries, newest first.').format(words.count(shown.length), words.count(found.queries.length))));
		}

		show();
		poll.add(async () => {
			found = await load();
			// A row must not slip away under a pointer that is about to block its name.
			if (!rows.querySelector('.gate64-action:hover, button:focus-visible') || !matchMedia('(hover: hover)').matches)
				show();
		});
		return widgets.page(el('h2', {}, _('Queries')), notice, panel);
	},

	handleSave: null,
	handleSaveApply: null,
	handleReset: null
});
