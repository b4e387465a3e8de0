import fs from 'node:fs';
import { UciFile } from './uci-file.js';

const STATUS = { ENOENT: 4, ENODATA: 5, EACCES: 6, EFBIG: 8, EINVAL: 2 };
const fail = code => { throw Object.assign(new Error(code), { code }); };

/** The ubus methods that LuCI and the app call, each behind the ACL as in rpcd. */
export class Rpcd {
	/** Texts that stand in for files. */
	overrides = new Map();

	constructor(acl, service) {
		this.acl = acl;
		this.service = service;
	}

	async install(text) {
		this.staged = new UciFile(text);
		await this.apply();
	}

	async apply() {
		this.committed = this.staged.lines();
		this.changes = [];
		await this.service.reload(this.staged.toString());
	}

	readFile(path) {
		// Since 24.10.8, rpcd checks the resolved path too, and /var is a link to /tmp.
		for (const form of [ path, path.replace(/^\/var\//, '/tmp/') ])
			this.acl.demand('file', form, 'read');
		return this.overrides.get(path) ?? fs.readFileSync(path.startsWith('/proc/') ? path : this.service.root + path, 'utf8');
	}

	#mayEdit({ config, section }) {
		this.acl.demand('uci', config, 'write');
		if (section && !this.staged.section(section))
			fail('ENOENT');
	}

	#set(section, values) {
		for (const [ name, value ] of Object.entries(values)) {
			this.staged.set(null, section, name, value.length > 0 ? value : fail('EINVAL'));
			this.changes.push([ 'set', section, name, String(value) ]);
		}
	}

	#methods = {
		'luci.getFeatures': () => ({}),
		'luci-rpc.getHostHints': () => ({ '02:00:00:00:00:21': { name: 'tablet<img src=x>', ipaddrs: [ '127.0.0.21' ] } }),
		'file.write': ({ path, data }) => {
			this.acl.demand('file', path, 'write');
			this.service.question = data.trim();
		},
		'file.list': () => ({ entries: [] }),
		'session.access': call => ({ access: this.acl.allows(call.scope, call.object, call.function) }),
		'service.list': () => this.service.supervised ? { gate64: { instances: { daemon: { running: true } } } } : {},
		'file.read': ({ path }) => {
			const data = this.readFile(path) || fail('ENODATA');
			return data.length < 256 * 1024 ? { data } : fail('EFBIG');
		},
		'uci.changes': () => ({ changes: this.changes.length > 0 ? { gate64: this.changes } : {} }),
		'uci.get': ({ config }) => {
			// LuCI's own scripts ask for these. Newer ones need the first.
			if (config === 'luci')
				return { values: {} };
			if (config === 'network')
				fail('EACCES');
			this.acl.demand('uci', config, 'read');
			return { values: Object.fromEntries(this.staged.sections().map(section => [ section['.name'], section ])) };
		},
		'uci.add': call => {
			this.#mayEdit(call);
			const section = this.staged.add(null, call.type, call.name);
			this.changes.push([ 'add', section, call.type ]);
			this.#set(section, call.values);
			return { section };
		},
		'uci.set': call => {
			this.#mayEdit(call);
			this.#set(call.section, call.values);
		},
		'uci.delete': call => {
			this.#mayEdit(call);
			this.changes.push([ 'remove', call.section ]);
			if (call.options)
				call.options.forEach(name => this.staged.unset(null, call.section, name));
			else
				this.staged.remove(null, call.section);
		}
	};

	/** The result of a JSON-RPC call: a status, and perhaps data. */
	call([ , object, method, parameters ]) {
		try {
			this.acl.demand('ubus', object, method);
			const data = this.#methods[`${object}.${method}`](parameters);
			return data ? [ 0, data ] : [ 0 ];
		}
		catch (error) {
			if (!(error.code in STATUS))
				throw error;
			return [ STATUS[error.code] ];
		}
	}
}
