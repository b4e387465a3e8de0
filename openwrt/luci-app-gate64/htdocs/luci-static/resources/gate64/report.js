'use strict';
'require baseclass';

// Reads what the daemon writes. Whatever a file lacks or garbles comes out empty, never undefined.

/** @typedef {ReturnType<typeof status>} Status */
/** @typedef {ReturnType<typeof queries>[number]} Query */
/** @typedef {ReturnType<typeof lookup>} Lookup */
/** @typedef {'running' | 'silent' | 'unreadable' | 'stopped' | 'off'} State */

const SOURCES = /** @type {const} */ ([ 'local', 'cache', 'upstream', 'synthesized', 'blocked' ]);
// rpcd reads only this much of a file in /proc, less the line that does not fit.
const LOCKS_CUT_OFF = 4000;
// The daemon renews its status every 30 s.
const MAX_AGE_SECONDS = 40;

/** @param {unknown} value @returns {Record<string, unknown>} */
const group = value => typeof value === 'object' && value !== null ? { ...value } : {};
/** @param {unknown} value @returns {unknown[]} */
const list = value => Array.isArray(value) ? value : [];
/** @param {unknown} value */
const text = value => typeof value === 'string' || typeof value === 'number' ? String(value) : '';
/** @param {unknown} value */
const measure = value => typeof value === 'number' && value >= 0 ? value : null;
/** @param {unknown} value */
const count = value => measure(value) ?? 0;

/**
 * @template {string} Name
 * @template Result
 * @param {unknown} value @param {readonly Name[]} names @param {(field: unknown) => Result} convert
 */
function pick(value, names, convert) {
	const fields = group(value);
	return /** @type {Record<Name, Result>} */ (Object.fromEntries(names.map(name => [ name, convert(fields[name]) ])));
}

/** @param {string} json @returns {unknown} */
function parse(json) {
	try {
		return JSON.parse(json);
	}
	catch {
		return null;
	}
}

/** @param {Record<string, unknown>} fields */
function dnsmasq(fields) {
	return {
		server: text(fields.server),
		done_here: list(fields.done_here).map(text),
		handed_over: list(fields.handed_over).map(entry => pick(entry, [ 'where', 'directive', 'names' ], text)),
		lost: list(fields.lost).map(entry => pick(entry, [ 'where', 'directive', 'reason' ], text))
	};
}

/** @param {Record<string, unknown>} fields */
function blocking(fields) {
	return {
		enabled: fields.enabled === true,
		names: count(fields.names),
		paused_until: measure(fields.paused_until),
		groups: list(fields.groups).map(entry => ({ name: text(group(entry).name), unknown_names: list(group(entry).unknown_names).map(text) })),
		lists: list(fields.lists).map(entry => ({
			...pick(entry, [ 'name', 'file', 'url', 'problem', 'action' ], text),
			groups: list(group(entry).groups).map(text),
			...pick(entry, [ 'names', 'skipped' ], count),
			...pick(entry, [ 'age_seconds' ], measure)
		}))
	};
}

/** @param {Record<string, unknown>} fields */
function pref64(fields) {
	return {
		enabled: fields.enabled === true,
		reason: text(fields.reason),
		announced: list(fields.announced).map(entry => pick(entry, [ 'network', 'prefix', 'source' ], text))
	};
}

/** The process id is 0 if the text is no status. @param {string} json */
function status(json) {
	const fields = group(parse(json));
	return {
		...pick(fields, [ 'outage', 'version', 'mode', 'configured_mode', 'reason', 'prefix_source' ], text),
		...pick(fields, [ 'pid', 'updated_uptime', 'lan_names', 'keep_queries' ], count),
		...pick(fields, [ 'prefixes', 'listeners' ], value => list(value).map(text)),
		problems: list(fields.problems).map(entry => pick(entry, [ 'check', 'text', 'cure' ], text)),
		upstreams: list(fields.upstreams).map(entry => ({
			...pick(entry, [ 'address', 'state', 'problem', 'note' ], text),
			...pick(entry, [ 'queries', 'failures' ], count),
			...pick(entry, [ 'rtt_ms' ], measure)
		})),
		translation: list(fields.translation).map(entry => pick(entry, [ 'prefix', 'state', 'detail' ], text)),
		service: pick(fields.service, [ 'translator' ], text),
		cache: pick(fields.cache, [ 'entries', 'max_entries' ], count),
		memory: pick(fields.memory, [ 'resident_kib', 'peak_kib' ], count),
		history: {
			...pick(fields.history, [ 'step_seconds', 'until' ], count),
			...pick(fields.history, SOURCES, value => list(value).map(count))
		},
		blocking: blocking(group(fields.blocking)),
		dnsmasq: fields.dnsmasq ? dnsmasq(group(fields.dnsmasq)) : null,
		pref64: pref64(group(fields.pref64))
	};
}

/** @param {string} json */
function queries(json) {
	return list(group(parse(json)).queries).map(entry => ({
		...pick(entry, [ 'client', 'device', 'group', 'name', 'type', 'outcome', 'source', 'verdict', 'reason' ], text),
		...pick(entry, [ 'time', 'ms' ], count)
	}));
}

/** The day's top lists, from the file of queries. @param {string} json */
function top(json) {
	return pick(parse(json), [ 'top_devices', 'top_blocked' ],
		entries => list(entries).map(entry => ({ name: text(group(entry).name), queries: count(group(entry).queries) })));
}

/** What `gate64 lookup --json` prints. @param {string} json */
function lookup(json) {
	const fields = group(parse(json));
	const error = group(list(fields.errors)[0]);
	return {
		...pick(fields, [ 'name', 'outcome' ], text),
		reason: text(error.text) || text(error.meaning) || text(fields.problem),
		// RFC 8914: forged, blocked, censored and filtered.
		isFiltered: [ 4, 15, 16, 17 ].includes(count(error.code)),
		addresses: list(fields.answer).map(group).filter(record => record.type === 'A').map(record => text(record.data))
	};
}

/** What `gate64 doctor --json` prints. @param {string} json */
function checks(json) {
	return list(group(parse(json)).checks).map(entry => pick(entry, [ 'check', 'result', 'detail', 'fix' ], text));
}

/**
 * A killed daemon leaves its status behind, and procd sees only the script around it, which lives
 * on between tries. But the lock that the daemon holds ends with it.
 * @param {{ enabled: boolean, supervised: boolean, moved: boolean, pid: number, locks: string, age: number }} facts
 *   moved: status_file is not where the ACL allows reading; locks: /proc/locks, or "?" if unknown;
 *   age: the seconds since the status was written
 * @returns {State}
 */
function state({ enabled, supervised, moved, pid, locks, age }) {
	if (supervised && moved)
		return 'unreadable';
	const locksKnown = locks !== '?' && locks.length < LOCKS_CUT_OFF;
	const holdsLock = !locksKnown || new RegExp(`^\\d+: POSIX +\\w+ +WRITE +${pid} `, 'm').test(locks);
	if (supervised && pid > 0 && holdsLock)
		return age > MAX_AGE_SECONDS ? 'silent' : 'running';
	return enabled ? 'stopped' : 'off';
}

return baseclass.extend({ SOURCES, status, queries, top, lookup, checks, state });
