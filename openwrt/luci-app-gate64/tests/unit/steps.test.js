import assert from 'node:assert/strict';
import { test } from 'node:test';
import { report, steps } from '../lib/modules.js';

const states = (fields, checks = null) => steps.all(report.status(JSON.stringify(fields)), checks).map(step => step.state).join(' ');
const working = { mode: 'dns64', configured_mode: 'auto', prefixes: [ '64:ff9b::/96' ], service: { translator: 'started' } };

test('no step is done until the status or the doctor shows it', () => {
	assert.equal(states({}), 'open open open open');
	assert.equal(states({ ...working, configured_mode: 'on', service: {} }), 'open done open open');
	assert.equal(states({ ...working, pref64: { enabled: true, announced: [ { network: 'lan' } ] } }, [ { result: 'ok' } ]), 'done done done done');
});

test('a translator that is started but does not translate fails its step', () => {
	assert.equal(states({ service: { translator: 'started' }, translation: [ { state: 'fails' } ] }, [ { result: 'failed' } ]), 'failed open open failed');
	const [ step ] = steps.all(report.status(JSON.stringify({ service: { translator: 'failed' }, problems: [ { check: 'translator', text: 'start_translator: no tayga' } ] })), null);
	assert.deepEqual([ step.state, step.text ], [ 'failed', 'start_translator: no tayga' ]);
	assert.equal(states({ ...working, pref64: { enabled: true }, problems: [ { check: 'pref64' } ] }), 'done done failed open');
});
