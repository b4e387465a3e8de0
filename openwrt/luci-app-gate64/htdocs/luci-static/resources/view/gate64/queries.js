'use strict';
'require poll';
'require uci';
'require view';
'require gate64.actions as actions';
'require gate64.activity as activity';
'require gate64.config as config';
'require gate64.daemon as daemon';
'require gate64.explain as explain';
'require gate64.options as options';
'require gate64.pause as pause';
'require gate64.report as report';
'require gate64.widgets as widgets';
'require gate64.words as words';

/** @typedef {import('../../gate64/report.js').Query} Query */
/** @typedef {Awaited<ReturnType<typeof load>>} Found */

const { el, aside, badge, button } = widgets;
const OFFERED_QUERIES = '500';
const MAX_ROWS = 200;
// Applying a change reloads the page.
const FILTER_KEY = 'gate64.filter';

async function load() {
	const look = await daemon.look();
	return { look, ...await daemon.queries(look.state === 'running' && look.status.keep_queries > 0) };
}

/** @param {string} count */
function keep(count) {
	return actions.change(() => config.write(uci, options.find('gate64.keep_queries'), count));
}

/** @param {Query} query */
function fate({ verdict, source }) {
	if (verdict === 'rebind')
		return badge(_('Private address'), 'warning');
	return verdict === 'allowed' ? badge(_('Allowed'), 'good') : source !== '' && badge(words.source(source), source);
}

/** @param {string} title @param {{ name: string, queries: number }[]} entries */
function topList(title, entries) {
	return widgets.panel(title, entries.length === 0 ? aside(_('None yet.')) : el('ol', { class: 'gate64-top' }, ...entries.map(({ name, queries }) =>
		el('li', {}, el('a', { href: '#', 'data-filter': name }, name), el('span', {}, words.count(queries))))));
}

/** @param {Query[]} queries */
function list(queries) {
	return widgets.table([
		{ title: _('When') },
		{ title: _('Device') },
		{ title: _('Name'), role: 'main' },
		{ title: _('Type') },
		{ title: _('Outcome') },
		{ title: _('Source') },
		{ title: _('Took'), role: 'number' },
		{ title: '', role: 'action' }
	], queries.map(query => [
		el('time', { title: new Date(1000 * query.time).toLocaleString() }, words.clock(query.time, 'medium')),
		query.device ? [ query.group ? `${query.device} (${query.group})` : query.device, aside(query.client) ] : widgets.code(query.client),
		[ query.name, aside(query.reason) ],
		query.type,
		query.outcome,
		fate(query),
		words.duration(query.ms),
		actions.verdictButton(query)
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
			placeholder: _('Filter by name, device, group, list or outcome'), 'aria-label': _('Filter'), input: show
		}));
		const source = /** @type {HTMLSelectElement} */ (el('select', { class: 'cbi-input-select', 'aria-label': _('Source'), change: show },
			el('option', { value: '' }, _('Any source')), ...report.SOURCES.map(value => el('option', { value }, words.source(value)))));
		const notice = el('div', {});
		const rows = el('div', {});
		const pauseBar = pause.render();
		const box = explain.render(() => found.queries);
		const tops = el('div', { class: 'gate64-pair', click: filterBy });
		const panel = el('section', { class: 'gate64-panel gate64-terse' },
			el('div', { class: 'gate64-toolbar' }, search, source, button(_('Stop keeping queries'), 'neutral', () => keep('0'))), rows);

		/** @param {Event} event */
		function filterBy(event) {
			if (event.target instanceof HTMLAnchorElement) {
				event.preventDefault();
				search.value = event.target.dataset.filter ?? '';
				show();
			}
		}

		function show() {
			const reason = widgets.absence(found.look) || (found.look.status.keep_queries === 0 && offer());
			const matching = activity.filter(found.queries, search.value, source.value);
			const shown = matching.slice(0, MAX_ROWS);
			sessionStorage.setItem(FILTER_KEY, search.value);
			panel.classList.toggle('hidden', Boolean(reason));
			box.classList.toggle('hidden', found.look.state !== 'running');
			pauseBar.show(found.look);
			widgets.refresh(notice, reason);
			widgets.refresh(tops, !reason && topList(_('Top devices, last 24 hours'), found.top.top_devices),
				!reason && topList(_('Top blocked names'), found.top.top_blocked));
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
		return widgets.page(el('h2', {}, _('Queries')), pauseBar.node, box, notice, tops, panel);
	},

	handleSave: null,
	handleSaveApply: null,
	handleReset: null
});
