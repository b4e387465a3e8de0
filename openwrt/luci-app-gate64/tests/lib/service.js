import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { config, options } from './modules.js';
import { GATE64 } from './paths.js';
import { UciFile } from './uci-file.js';

/** Tries until the check stops throwing. */
export async function eventually(check) {
	for (const deadline = Date.now() + 60_000; ;) {
		try {
			return await check();
		}
		catch (error) {
			if (Date.now() > deadline)
				throw error;
			await new Promise(resolve => setTimeout(resolve, 200));
		}
	}
}

/** In place of procd and the init script: runs a real gate64, with the router's files under a folder. */
export class Service {
	#daemon = null;
	supervised = false;
	log = '';

	constructor(root) {
		assert.ok(process.env.GATE64_SANDBOX, 'CANNOT RUN: this is no sandbox; use tests/run');
		this.root = root;
		this.configFile = `${root}/rendered`;
		this.statusFile = `${root}/var/run/gate64/status.json`;
	}

	async reload(text) {
		const file = new UciFile(text);
		const set = (path, value) => config.write(file, options.find(path), value);
		if (config.read(file, options.find('gate64.enabled')) !== '1')
			return this.stop();
		set('gate64.status_file', this.statusFile);
		set('gate64.resolvfile', `${this.root}/resolv.conf`);
		set('blocking.folder', `${this.root}/lists`);
		set('gate64.interface', [ ...config.read(file, options.find('gate64.interface')), 'lo' ]);
		fs.writeFileSync(this.configFile, file.toString());
		this.log = '';
		this.supervised = true;
		if (this.#daemon)
			this.#daemon.kill('SIGHUP');
		else
			this.#start();
		await eventually(() => assert.match(this.log, /is ready|^reloaded/m));
		await eventually(() => this.status());
	}

	#start() {
		this.#daemon = spawn(GATE64, [ 'run', '--config', this.configFile ]);
		for (const stream of [ this.#daemon.stdout, this.#daemon.stderr ])
			stream.on('data', data => this.log += data);
		this.#daemon.on('exit', () => this.#daemon = null);
	}

	status() {
		return JSON.parse(fs.readFileSync(this.statusFile, 'utf8'));
	}

	/** To procd the service still runs then, as the script around the daemon waits to try again. */
	async kill(signal) {
		if (this.#daemon?.kill(signal))
			await once(this.#daemon, 'exit');
	}

	stop() {
		this.supervised = false;
		return this.kill('SIGTERM');
	}

	/** The init script's command of that name. */
	run(command, ...rest) {
		const words = { update_lists: [ 'update-lists' ], doctor: [ 'doctor', '--json' ], explain: [ 'lookup', '--json', this.question ] }[command] ?? [ command, ...rest ];
		return new Promise(resolve =>
			execFile(GATE64, [ ...words, '--config', this.configFile ], (_error, output, errors) => resolve(output + errors)));
	}
}
