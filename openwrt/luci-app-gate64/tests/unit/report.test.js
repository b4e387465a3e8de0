import assert from 'node:assert/strict';
import { test } from 'node:test';
import { activity, report, words } from '../lib/modules.js';

test('a status that is cut off, garbled or from an older daemon comes out empty', () => {
	const empty = report.status('{}');
	assert.equal(empty.pid, 0);
	assert.deepEqual(empty.blocking.lists, []);
	assert.equal(empty.dnsmasq, null);
	for (const text of [ '', '{"pid": 1', 'null', '[]', '"text"', '{"pid": "1", "problems": 3, "history": [], "reason": {}, "cache": null}' ])
		assert.deepEqual(report.status(text), empty, text);
	assert.deepEqual(report.queries('{"queries": [null]}'), [ { client: '', device: '', group: '', name: '', type: '', outcome: '', source: '', verdict: '', reason: '', time: 0, ms: 0 } ]);
	assert.deepEqual(activity.bars(empty.history), []);
});

test('no round trip and no age are not zero', () => {
	const status = report.status('{"upstreams": [{"rtt_ms": null}, {"rtt_ms": 0}], "blocking": {"lists": [{"age_seconds": null}]}}');
	assert.deepEqual(status.upstreams.map(server => words.duration(server.rtt_ms)), [ '–', '0 ms' ]);
	assert.equal(words.age(status.blocking.lists[0].age_seconds), '–');
	assert.deepEqual([ 59, 60, 7200, 90000, 200000 ].map(words.age), [ 'just now', '1 minute ago', '2 hours ago', '25 hours ago', '2 days ago' ]);
});

test('the daemon runs only while procd runs the service and the process of the status holds its lock', () => {
	const locks = '1: FLOCK  ADVISORY  WRITE 40 00:0e:7 0 EOF\n2: POSIX  ADVISORY  WRITE 412 00:0e:9 0 EOF\n';
	const state = changed => report.state({ enabled: true, supervised: true, moved: false, pid: 412, locks, ...changed });
	assert.equal(state({}), 'running');
	assert.equal(state({ enabled: false }), 'running');
	assert.equal(state({ locks: '?' }), 'running');
	assert.equal(state({ locks: locks.repeat(50), pid: 7 }), 'running');
	for (const changed of [ { locks: '' }, { pid: 41 }, { pid: 40 }, { pid: 0, locks: '?' }, { supervised: false } ])
		assert.equal(state(changed), 'stopped', JSON.stringify(changed));
	assert.equal(state({ enabled: false, supervised: false }), 'off');
	assert.equal(state({ moved: true, pid: 0 }), 'unreadable');
});

test('bars join steps from the newest back, and lose no query', () => {
	const { history } = report.status(JSON.stringify({
		history: { step_seconds: 600, until: 10000, cache: [ 1, 2, 3, 4 ], blocked: [ 0, 0, 0, 10 ] }
	}));
	assert.deepEqual(activity.bars(history).map(bar => [ bar.from, bar.until, bar.counts.cache, bar.total ]),
		[ [ 7600, 8200, 1, 1 ], [ 8200, 10000, 9, 19 ] ]);
	assert.deepEqual(activity.wholeDay(history).counts, { local: 0, cache: 10, upstream: 0, synthesized: 0, blocked: 10 });
});

test('the top of the chart is round, and never below the highest bar', () => {
	assert.deepEqual([ 0, 10, 11, 81, 100, 101, 1601, 99999 ].map(activity.axisTop), [ 10, 10, 12, 100, 100, 120, 2000, 100000 ]);
});

test('the filter takes words in any order and case, as plain text', () => {
	const queries = report.queries(JSON.stringify({ queries: [
		{ client: '192.168.1.20', name: 'ads.example', type: 'A', outcome: 'NXDOMAIN', source: 'blocked' },
		{ client: '192.168.1.31', name: 'www.example', type: 'AAAA', outcome: 'NOERROR', source: 'cache' }
	] }));
	const names = (text, source = '') => activity.filter(queries, text, source).map(query => query.name);
	assert.deepEqual(names(''), [ 'ads.example', 'www.example' ]);
	assert.deepEqual(names(' aaaa 1.31 '), [ 'www.example' ]);
	assert.deepEqual(names('EXAMPLE', 'blocked'), [ 'ads.example' ]);
	assert.deepEqual(names('.*('), []);
});

test('a daemon that has stopped writing its status is not shown as running', () => {
	const facts = { enabled: true, supervised: true, moved: false, pid: 7, locks: '1: POSIX  ADVISORY  WRITE 7 00:01:2 0 EOF' };
	assert.deepEqual([ 0, 40, 41 ].map(age => report.state({ ...facts, age })), [ 'running', 'running', 'silent' ]);
});
