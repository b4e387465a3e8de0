import fs from 'node:fs';

/** What rpcd lets a login do that has the app's group and luci-base, and no other. */
export class Acl {
	#grants = [];
	refusals = [];

	constructor(files, { readOnly = false } = {}) {
		const groups = Object.assign({}, ...files.map(file => JSON.parse(fs.readFileSync(file, 'utf8'))));
		for (const name of [ 'unauthenticated', 'luci-base', 'luci-app-gate64' ]) {
			for (const level of readOnly ? [ 'read' ] : [ 'read', 'write' ])
				Object.entries(groups[name][level] ?? {}).forEach(([ scope, objects ]) => this.#add(scope, objects, level));
		}
		this.#add('ubus', { session: [ 'access' ] });
	}

	// In a plain list, the level is the permission.
	#add(scope, objects, level) {
		const entries = Array.isArray(objects) ? objects.map(object => [ object, [ level ] ]) : Object.entries(objects);
		for (const [ object, permissions ] of entries) {
			const pattern = new RegExp(`^${object.replace(/[.+^$(){}|\\]/g, '\\$&').replaceAll('*', '.*')}$`);
			this.#grants.push({ scope, pattern, permissions });
		}
	}

	allows(scope, object, permission) {
		return this.#grants.some(grant => grant.scope === scope && grant.pattern.test(object) && grant.permissions.includes(permission));
	}

	demand(scope, object, permission) {
		if (!this.allows(scope, object, permission)) {
			this.refusals.push(`${scope} ${object} ${permission}`);
			throw Object.assign(new Error('access denied'), { code: 'EACCES' });
		}
	}
}
