'use strict';
'require poll';
'require view';
'require gate64.activity as activity';
'require gate64.chart as chart';
'require gate64.daemon as daemon';
'require gate64.doctor as doctor';
'require gate64.steps as steps';
'require gate64.widgets as widgets';
'require gate64.words as words';

/** @typedef {import('../../gate64/report.js').Status} Status */
/** @typedef {import('../../gate64/daemon.js').Look} Look */

const { el, aside, badge, code, facts, panel, table } = widgets;
const MAX_ROWS = 25;

/** @param {Look} look */
function heading({ state, status }) {
	const [ label, tone ] = {
		running: status.outage ? [ _('Outage'), 'bad' ] : [ _('Running'), 'good' ],
		silent: [ _('Not responding'), 'bad' ],
		unreadable: [ _('Started'), 'warning' ],
		stopped: [ _('Stopped'), 'bad' ],
		off: [ _('Switched off'), 'plain' ]
	}[state];
	return el('div', { class: 'gate64-heading' }, el('h2', {}, 'gate64'), badge(label, tone),
		state === 'running' && aside(_('version %s').format(status.version)));
}

/** @param {Look} look */
function warnings({ problem, status }) {
	const others = status.problems.filter(({ text }) => text !== status.outage);
	const all = [ problem, ...others.map(({ text, cure }) => `${text}; ${cure}`) ].filter(Boolean);
	return all.length > 0 && widgets.notice('warning', N_(all.length, '%d warning', '%d warnings').format(all.length),
		el('ul', {}, ...all.map(warning => el('li', {}, warning))));
}

/** @param {Status} status */
function cards({ history, memory }) {
	const { total, counts } = activity.wholeDay(history);
	const card = (/** @type {string[]} */ [ tone, title, figure, remark ]) =>
		el('div', { class: 'gate64-card', 'data-tone': tone }, title, el('strong', {}, figure), aside(remark));
	const shareOf = (/** @type {number} */ count) => _('%s of queries').format(words.share(count, total));
	return el('div', { class: 'gate64-cards' }, ...[
		[ 'upstream', _('Queries'), words.count(total), _('in the last 24 hours') ],
		[ 'cache', _('From the cache'), words.count(counts.cache), shareOf(counts.cache) ],
		[ 'blocked', _('Blocked'), words.count(counts.blocked), shareOf(counts.blocked) ],
		[ 'plain', _('Memory'), words.size(memory.resident_kib), _('peak %s').format(words.size(memory.peak_kib)) ]
	].map(card));
}

/** @param {Status} status */
function mode(status) {
	const badges = { done: () => badge(_('Done'), 'good'), failed: () => badge(_('Fails'), 'bad'), open: () => badge(_('Not yet'), 'plain') };
	return panel(_('Steps to an IPv6-mostly home'),
		facts(steps.all(status, doctor.lastChecks()).map(({ title, state, text }) => [ title, badges[state](), aside(text) ])));
}

/** @param {Status} status */
function service({ listeners, cache, lan_names, blocking }) {
	const addresses = listeners.map(listener => listener.replace(/#53$/, '')).sort();
	return panel(_('Service'), facts([
		[ _('Listening on'), addresses.length > 0 ? el('div', { class: 'gate64-flow' }, ...addresses.map(code)) : _('No address yet') ],
		[ _('Cache'), _('%s of %s entries').format(words.count(cache.entries), words.count(cache.max_entries)) ],
		[ _('Local names'), words.count(lan_names) ],
		[ _('Blocked names'), blocking.enabled ? words.count(blocking.names) : _('Blocking is off'), ' ',
			blocking.paused_until !== null && badge(words.pausedUntil(blocking.paused_until), 'warning') ]
	]));
}

/** @param {string} state */
function health(state) {
	if (state === 'up')
		return badge(_('Answers'), 'good');
	return state === 'down' ? badge(_('Fails'), 'bad') : badge(_('Not asked yet'), 'plain');
}

/** @param {Status} status */
function upstreams(status) {
	return panel(_('Upstream servers'), status.upstreams.length === 0 ? el('p', {}, _('There are none, so only local names resolve.')) : table([
		{ title: _('Server'), role: 'main' },
		{ title: _('Health') },
		{ title: _('Round trip'), role: 'number' },
		{ title: _('Queries'), role: 'number' },
		{ title: _('Failures'), role: 'number' }
	], status.upstreams.map(server => [
		[ code(server.address), server.address === status.dnsmasq?.server && ' (dnsmasq)', aside(server.problem), aside(server.note) ],
		health(server.state),
		words.duration(server.rtt_ms),
		words.count(server.queries),
		words.count(server.failures)
	])));
}

/**
 * @param {string} title @param {{ where: string, directive: string }[]} entries
 * @param {string[]} texts one for each entry
 */
function directives(title, entries, texts) {
	const more = entries.length - MAX_ROWS;
	return entries.length === 0 ? [] : [
		table([ { title, role: 'main' }, { title: _('Because of') }, { title: _('Set in') } ],
			entries.slice(0, MAX_ROWS).map((entry, at) => [ texts[at], code(entry.directive), code(entry.where) ])),
		more > 0 && aside(N_(more, 'and %d more', 'and %d more').format(more))
	];
}

/** @param {NonNullable<Status['dnsmasq']>} dnsmasq */
function throughDnsmasq({ server, done_here, handed_over, lost }) {
	return panel(_('Through dnsmasq'),
		el('p', {}, handed_over.length > 0
			? _('These names need a feature that only dnsmasq has, so gate64 asks it, at %s.').format(server)
			: _('No name goes through dnsmasq.')),
		...directives(_('Names'), handed_over, handed_over.map(entry => entry.names)),
		lost.length > 0 && el('p', {}, _('These settings of dnsmasq do not work as they did.')),
		...directives(_('What is lost'), lost, lost.map(entry => entry.reason)),
		done_here.length > 0 && aside(_("Of dnsmasq's settings, gate64 itself follows: %s").format(done_here.join(', '))));
}

/** @param {Look} look */
function content(look) {
	const { status } = look;
	return look.state !== 'running' ? [ heading(look), widgets.absence(look) ] : [
		heading(look),
		status.outage !== '' && widgets.notice('bad', _('Names on the Internet cannot be looked up'), el('p', {}, status.outage)),
		warnings(look),
		cards(status),
		panel(_('The last 24 hours'), chart.render(status.history)),
		el('div', { class: 'gate64-pair' }, mode(status), service(status)),
		upstreams(status),
		status.dnsmasq && throughDnsmasq(status.dnsmasq)
	];
}

return view.extend({
	load: () => daemon.look(),

	/** @param {Look} look */
	render(look) {
		const body = el('div', {}, ...content(look));
		poll.add(async () => widgets.refresh(body, ...content(await daemon.look())));
		return widgets.page(body, doctor.render());
	},

	handleSave: null,
	handleSaveApply: null,
	handleReset: null
});
