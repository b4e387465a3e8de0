'use strict';
'require baseclass';
'require gate64.activity as activity';
'require gate64.report as report';
'require gate64.widgets as widgets';
'require gate64.words as words';

// The last 24 hours, as bars stacked by source.

const { el } = widgets;
const TIME_LABELS = 4;

/** @param {import('./activity.js').Bar} bar */
function describe(bar) {
	return [
		`${words.clock(bar.from, 'short')} – ${words.clock(bar.until, 'short')}`,
		...report.SOURCES.map(source => `${words.source(source)}: ${words.count(bar.counts[source])}`)
	].join('\n');
}

/** @param {import('./activity.js').Bar} bar @param {number} top */
function column(bar, top) {
	return el('div', { class: 'gate64-bar', title: describe(bar) },
		...report.SOURCES.map(source => bar.counts[source] > 0 &&
			el('div', { 'data-tone': source, style: `height:${100 * bar.counts[source] / top}%` })));
}

/** @param {import('./activity.js').Bar} day */
function legend(day) {
	return el('ul', { class: 'gate64-legend' }, ...report.SOURCES.map(source =>
		el('li', { 'data-tone': source }, words.source(source), ' ', el('strong', {}, words.count(day.counts[source])))));
}

/** @param {import('./activity.js').History} history */
function render(history) {
	const bars = activity.bars(history);
	const day = activity.wholeDay(history);
	const top = activity.axisTop(Math.max(0, ...bars.map(bar => bar.total)));
	const times = Array.from({ length: TIME_LABELS }, (_unused, at) => day.from + (day.until - day.from) * at / TIME_LABELS);
	return el('div', {},
		el('div', { class: 'gate64-chart', role: 'img', 'aria-label': _('Queries by source, for each half hour') },
			el('div', { class: 'gate64-counts' }, ...[ top, top / 2, 0 ].map(count => el('span', {}, words.count(count)))),
			el('div', { class: 'gate64-bars' }, ...bars.map(bar => column(bar, top))),
			el('div', { class: 'gate64-times' }, ...times.map(time => el('span', {}, words.clock(time, 'short'))), el('span', {}, _('now')))),
		legend(day));
}

return baseclass.extend({ render });
