const quote = text => `'${text.replaceAll("'", "'\\''")}'`;

/** A UCI file with one plainly quoted statement a line. Its methods are those of LuCI's uci module. */
export class UciFile {
	#sections = [];
	#made = 0;

	constructor(text) {
		let section;
		for (const [ , keyword, name, quoted = '' ] of text.matchAll(/^\s*(config|option|list) (\w+)(?: '(.*)')?$/gm)) {
			const value = quoted.replaceAll("'\\''", "'");
			if (keyword === 'config')
				section = this.section(value) ?? this.section(this.add(null, name, value));
			else
				section[name] = keyword === 'list' ? [ section[name] ?? [], value ].flat() : value;
		}
	}

	section(id) {
		return this.#sections.find(section => section['.name'] === id);
	}

	sections(_file, type) {
		return this.#sections.filter(section => !type || section['.type'] === type);
	}

	add(_file, type, name) {
		const id = name || `cfg${++this.#made}`;
		this.#sections.push({ '.name': id, '.type': type, '.anonymous': !name, '.index': this.#sections.length });
		return id;
	}

	remove(_file, id) {
		this.#sections = this.#sections.filter(section => section['.name'] !== id);
	}

	get(_file, id, name) {
		return this.section(id)[name];
	}

	set(_file, id, name, value) {
		this.section(id)[name] = value;
	}

	unset(_file, id, name) {
		delete this.section(id)[name];
	}

	/** Each option as [ section type, name, value ]. */
	options() {
		return this.#sections.flatMap(section => optionsOf(section).map(option => [ section['.type'], ...option ]));
	}

	lines() {
		return this.#sections.flatMap(section => [
			`config ${section['.type']}${section['.anonymous'] ? '' : ` ${quote(section['.name'])}`}`,
			...optionsOf(section).flatMap(([ name, value ]) =>
				Array.isArray(value) ? value.map(item => `list ${name} ${quote(item)}`) : `option ${name} ${quote(value)}`)
		]);
	}

	toString() {
		return `${this.lines().join('\n')}\n`;
	}
}

function optionsOf(section) {
	return Object.entries(section).filter(([ name ]) => !name.startsWith('.'));
}
