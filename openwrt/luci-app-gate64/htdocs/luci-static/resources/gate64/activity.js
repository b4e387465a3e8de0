'use strict';
'require baseclass';
'require gate64.report as report';

// The arithmetic behind the chart and the list of queries.

/** @typedef {import('./report.js').Status['history']} History */
/** @typedef {typeof report.SOURCES[number]} Source */
/** @typedef {{ from: number, until: number, total: number, counts: Record<Source, number> }} Bar */

const BAR_SECONDS = 1800;

/** @param {number[]} numbers */
const sum = numbers => numbers.reduce((total, number) => total + number, 0);

/** @param {History} history @param {number} first @param {number} end steps, counted from the oldest @returns {Bar} */
function span(history, first, end) {
	const sums = report.SOURCES.map(source => sum(history[source].slice(first, end)));
	const timeOf = (/** @type {number} */ step) => history.until - (history.cache.length - step) * history.step_seconds;
	const counts = /** @type {Bar['counts']} */ (Object.fromEntries(report.SOURCES.map((source, at) => [ source, sums[at] ])));
	return { from: timeOf(first), until: timeOf(end), total: sum(sums), counts };
}

/** @param {History} history */
function wholeDay(history) {
	return span(history, 0, history.cache.length);
}

/** Oldest first. Steps are joined so that a bar can still be seen on a phone. @param {History} history */
function bars(history) {
	const steps = Math.max(1, Math.round(BAR_SECONDS / (history.step_seconds || BAR_SECONDS)));
	const found = [];
	for (let end = history.cache.length; end > 0; end -= steps)
		found.unshift(span(history, Math.max(0, end - steps), end));
	return found;
}

/** A round, even number for the top of the chart. @param {number} highest */
function axisTop(highest) {
	const unit = 10 ** Math.max(0, Math.floor(Math.log10(highest)) - 1);
	return unit * ([ 10, 12, 16, 20, 30, 40, 50, 60, 80 ].find(factor => factor * unit >= highest) ?? 100);
}

/**
 * The queries that have every word somewhere.
 * @param {import('./report.js').Query[]} queries @param {string} words @param {string} source empty for any
 */
function filter(queries, words, source) {
	const wanted = words.toLowerCase().split(/\s+/);
	return queries.filter(query => {
		const line = [ query.client, query.device, query.group, query.name, query.type, query.outcome, query.source, query.verdict, query.reason ]
			.join(' ').toLowerCase();
		return (source === '' || query.source === source) && wanted.every(word => line.includes(word));
	});
}

return baseclass.extend({ wholeDay, bars, axisTop, filter });
