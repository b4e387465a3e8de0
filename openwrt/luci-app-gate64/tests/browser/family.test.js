// What a family does on the Blocking and Queries pages, with a real daemon behind them.
import assert from 'node:assert/strict';
import { after, afterEach, before, test } from 'node:test';
import { ask } from '../lib/dns.js';
import { PHONE, Router } from '../lib/router.js';
import { eventually } from '../lib/service.js';

const TABLET = '127.0.0.21';

const router = new Router();
before(() => router.start());
afterEach(() => router.finishTest());
after(() => router.stop());

const serve = (...lines) => router.configure("config gate64 'main'", "option enabled '1'", "option keep_queries '50'", "option rebind_protection '1'",
	`option leasefile '${router.write('leases', `0 02:00:00:00:00:21 ${TABLET} tablet *`)}'`, ...lines);
const button = (name, within = router.page) => within.getByRole('button', { name, exact: true });
const row = text => router.page.locator('#view tr', { hasText: text }).first();
const outcomeIs = (expected, name, from) => eventually(async () => assert.equal(await ask(name, 'A', from), expected));

async function addSection(type, name) {
	const form = router.page.locator(`#cbi-gate64-${type} .cbi-section-create`);
	await form.locator('input').pressSequentially(name);
	await button('Add', form).click();
	await router.page.locator(`#cbi-gate64-${name}`).waitFor();
	return router.page.locator(`#cbi-gate64-${name}`);
}

async function addItem(section, field, text) {
	await section.locator(`[data-name=${field}] input[type=text]`).fill(text);
	await router.page.keyboard.press('Enter');
}

test('a public list is added by its name, with its options', async () => {
	await serve();
	const page = await router.open('blocking');
	await page.getByLabel('Public list').selectOption('Perflyst Smart TV');
	await router.shows(/Tracking by televisions.*about 0.1 MiB/);
	await button('Add this list').click();
	await page.locator('#cbi-gate64-smart_tv').waitFor();
	await router.apply();
	assert.deepEqual(router.rpcd.committed.slice(-3),
		[ "config domain_list 'smart_tv'", "option url 'https://perflyst.github.io/PiHoleBlocklist/SmartTV.txt'", "option exact '1'" ]);
	await router.shows(/smart_tv .*not downloaded yet/);
	await page.getByLabel('Public list').selectOption('Perflyst Smart TV');
	await button('Add this list').click();
	await router.shows('There is a section named smart_tv already', '.modal');
});

test("a child's tablet is picked, and gets a list and a rule of its own", async () => {
	await serve();
	const page = await router.open('blocking');
	const kids = await addSection('group', 'kids');
	await kids.locator('[data-name=group_device] .cbi-dropdown').click();
	await kids.locator('.dropdown li', { hasText: 'tablet' }).click();
	await addItem(kids, 'group_deny', 'games.example');
	const strict = await addSection('domain_list', 'strict');
	await page.locator('.cbi-button-save').click();
	await router.shows('Expecting: either this or a file', '.modal');
	await button('Dismiss').click();
	await strict.locator('[data-name=domain_list_file] input').fill(router.write('strict.txt', 'adult.example'));
	await addItem(strict, 'domain_list_group', 'kids');
	await router.apply();

	for (const name of [ 'games.example', 'adult.example' ]) {
		await outcomeIs('NXDOMAIN', name, TABLET);
		assert.equal(await ask(name), 'NOERROR');
	}
	await router.shows(/strict .*In use Blocks for kids 1/);
	assert.equal(await page.locator('#view img[src^=x]').count(), 0);
	await router.photograph('blocking');
});

test('blocking is paused and resumed, and no setting changes', async () => {
	await serve('config blocking', "list deny 'ads.example'");
	await router.open('blocking');
	await button('Pause blocking for 10 minutes').click();
	await router.shows(/Paused until \d/);
	assert.equal(await ask('ads.example'), 'NOERROR');
	await router.open('overview');
	await router.shows('Paused until');
	await router.open('queries');
	await button('Resume').click();
	await outcomeIs('NXDOMAIN', 'ads.example');
	assert.deepEqual(router.rpcd.changes, []);
});

test('a row names its device and its rule, and mends it for the group', async () => {
	// A reload would keep the queries of the tests before.
	await router.service.stop();
	await serve('config blocking', "list allow 'shop.example'", "config group 'kids'", "list device 'tablet'", "list deny 'games.example'");
	for (const name of [ 'games.example', 'games.example', 'shop.example' ])
		await ask(name, 'A', TABLET);
	await ask('nas.example');
	let page = await router.open('queries');
	await router.shows(/nas\.example rebind protection A NODATA Private address .* Exempt/);
	await router.shows(/tablet \(kids\) 127\.0\.0\.21 shop\.example allowed by the option allow A NOERROR Allowed/);
	await router.shows(/Top devices.* tablet 3 .*Top blocked names games\.example 2/);
	await page.getByLabel('Name to test').fill('https://games.example/play');
	await button('Test').click();
	await router.shows(/Resolves .*93\.184\.216\.34.* Blocked last time in the group kids: listed in the option deny of group kids/, '.gate64-findings');
	await router.photograph('queries');
	await router.open('queries', PHONE);
	await router.photograph('queries-phone');

	page = await router.open('queries');
	await page.getByRole('link', { name: 'tablet' }).click();
	await router.shows(/Showing 3 of/);
	await router.apply(button('Allow', row('games.example')));
	await outcomeIs('NOERROR', 'games.example', TABLET);
	assert.deepEqual(router.rpcd.committed.slice(-2), [ "list device 'tablet'", "list allow 'games.example'" ]);
	await page.getByLabel('Filter').fill('');
	await router.apply(button('Exempt', row('nas.example')));
	assert.ok(router.rpcd.committed.includes("list rebind_domain 'nas.example'"));
});

test('the box tells why a name fails, and its button mends that', async () => {
	await serve('config blocking', `list file '${router.write('light.txt', 'xn--bcher-kva.example')}'`);
	const page = await router.open('queries');
	for (const [ name, finding ] of [ [ 'a b', 'Expecting' ], [ 'x.test', 'does not exist' ], [ 'nas.example', /Rebind protection.*Exempt/ ],
		[ 'Bücher.example', /Blocked .*listed in light\.txt/ ] ]) {
		await page.getByLabel('Name to test').fill(name);
		await page.keyboard.press('Enter');
		await router.shows(finding, '.gate64-findings');
	}
	await router.apply(button('Allow', page.locator('.gate64-findings')));
	await outcomeIs('NOERROR', 'xn--bcher-kva.example');
});
