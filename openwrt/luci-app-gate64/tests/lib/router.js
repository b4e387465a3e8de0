import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import { chromium } from 'playwright-core';
import { Acl } from './acl.js';
import { startUpstream } from './dns.js';
import { APP } from './paths.js';
import { Rpcd } from './rpcd.js';
import { eventually, Service } from './service.js';
import { createWebServer } from './web-server.js';

export const UPSTREAM = '127.0.0.53';
export const PHONE = { viewport: { width: 360, height: 740 }, screen: { width: 360, height: 740 }, hasTouch: true };

const ACL_FILES = [
	`${APP}root/usr/share/rpcd/acl.d/luci-app-gate64.json`,
	`${process.env.LUCI_SOURCE}/modules/luci-base/root/usr/share/rpcd/acl.d/luci-base.json`
];

/** LuCI in Chromium, in front of a real gate64. */
export class Router {
	#faults = [];

	async start() {
		this.root = fs.mkdtempSync(`${process.env.GATE64_SANDBOX}/router-`);
		this.service = new Service(this.root);
		this.rpcd = new Rpcd(new Acl(ACL_FILES), this.service);
		this.upstream = await startUpstream(UPSTREAM);
		this.write('resolv.conf', `nameserver ${UPSTREAM}`);
		this.server = createWebServer(this.rpcd, this.#faults).listen(0, '127.0.0.1');
		await once(this.server, 'listening');
		// Chromium's own lookups would show among the daemon's queries.
		const args = [ '--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1' ];
		this.browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium', args });
	}

	async stop() {
		await this.browser?.close();
		await this.service?.stop();
		this.server?.close();
		this.upstream?.close();
	}

	/** Gives the file's path. */
	write(name, ...lines) {
		fs.writeFileSync(`${this.root}/${name}`, `${lines.join('\n')}\n`);
		return `${this.root}/${name}`;
	}

	configure(...lines) {
		return this.rpcd.install(lines.join('\n'));
	}

	logInAsReader() {
		this.rpcd.acl = new Acl(ACL_FILES, { readOnly: true });
	}

	async open(name, device = {}) {
		await this.page?.close();
		this.page = await this.browser.newPage({ locale: 'en-GB', ...device });
		this.page.setDefaultTimeout(60_000);
		// LuCI shows why it cannot save a form, and then leaves that rejection unhandled.
		this.page.on('pageerror', error => error.message.includes(': Expecting: ') || this.#faults.push(error.stack));
		await this.page.goto(`http://127.0.0.1:${this.server.address().port}/cgi-bin/luci/admin/services/gate64/${name}`);
		await this.page.locator('#view h2').waitFor();
		return this.page;
	}

	/** For a person to look at, in the folder that SCREENSHOTS names. */
	async photograph(name) {
		if (process.env.SCREENSHOTS)
			await this.page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png`, fullPage: true });
	}

	/** Waits until the page, or a part of it, shows this. */
	shows(expected, selector = '#view') {
		return eventually(async () => {
			const shown = (await this.page.locator(selector).allInnerTexts()).join(' ').replace(/\s+/g, ' ');
			assert.ok(typeof expected === 'string' ? shown.includes(expected) : expected.test(shown), `no ${expected} in: ${shown}`);
		});
	}

	/** Clicks something that applies changes, and waits for the page that follows. */
	async apply(button = this.page.locator('.cbi-page-actions .cbi-button-apply')) {
		await Promise.all([ this.page.waitForEvent('load'), button.click() ]);
		await this.page.locator('#view h2').waitFor();
	}

	/** For the end of each test: no script has failed, and the ACL has refused nothing. */
	async finishTest() {
		await this.page?.close();
		const trouble = [ ...this.#faults.splice(0), ...this.rpcd.acl.refusals ];
		this.rpcd.acl = new Acl(ACL_FILES);
		this.rpcd.overrides.clear();
		assert.deepEqual(trouble, []);
	}
}
