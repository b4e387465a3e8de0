// The part of LuCI's JavaScript API that the app uses.

declare namespace LuCI {
	type Value = string | string[];

	interface Uci {
		load(file: string): Promise<string[]>;
		unload(file: string): void;
		sections(file: string, type?: string): { '.name': string }[];
		get(file: string, section: string, option: string): Value | null | undefined;
		set(file: string, section: string, option: string, value: Value): void;
		unset(file: string, section: string, option: string): void;
		add(file: string, type: string, name?: string): string;
		save(): Promise<unknown>;
		changes(): Promise<Record<string, string[][]>>;
	}

	interface Field {
		placeholder?: string;
		subsection: Section;
		value(key: string, label: string): void;
		load(section: string): Value;
		parse(section: string): Promise<void>;
		validate(section: string, text: string | null): true | string;
		cfgvalue(section: string, replacement?: Value): Value;
		formvalue(section: string): Value | null;
		getUIElement(section: string): { node: HTMLElement } | null;
	}

	type FieldClass = { readonly isField: true };
	type SectionClass = { readonly isSection: true };

	interface Section {
		map: Map;
		anonymous: boolean;
		addremove: boolean;
		cfgsections(): string[];
		handleAdd(event: Event, name?: string): Promise<unknown>;
		formvalue(section: string, field: string): Value | null;
		tab(name: string, title: string): void;
		option(type: FieldClass, name: string, title: string, help: string): Field;
		taboption(tab: string, type: FieldClass, name: string, ...details: (string | SectionClass)[]): Field;
	}

	interface Map {
		section(type: SectionClass, name: string, title?: string, help?: string): Section;
		load(): Promise<unknown>;
		parse(): Promise<unknown>;
		save(): Promise<unknown>;
		reset(): Promise<HTMLElement>;
		render(): Promise<HTMLElement>;
	}
}

declare const baseclass: { extend<Members>(members: Members): Members };
declare const uci: LuCI.Uci;
declare const poll: { add(task: () => Promise<unknown>): void };

declare const view: {
	extend<Loaded>(members: {
		load?(): Promise<Loaded>;
		render(loaded: Loaded): Node | Promise<Node>;
		handleSave?: null;
		handleSaveApply?: null;
		handleReset?: null;
	}): unknown;
};

declare const form: Record<'Flag' | 'Value' | 'ListValue' | 'DynamicList' | 'SectionValue', LuCI.FieldClass> &
	Record<'TypedSection' | 'TableSection', LuCI.SectionClass> &
	{ Map: new (file: string, title?: string, help?: string) => LuCI.Map };

declare const fs: {
	read(path: string): Promise<string>;
	write(path: string, text: string): Promise<number>;
	read_direct(path: string): Promise<string>;
	exec_direct(command: string, parameters: string[]): Promise<string>;
};

declare const rpc: {
	declare<Result>(call: { object: string, method: string, params: string[], expect: object }): (...values: string[]) => Promise<Result>;
};

declare const ui: {
	createHandlerFn(context: object, action: () => unknown): (event: Event) => void;
	showModal(title: string, children: Node[]): void;
	hideModal(): void;
	changes: { init(): Promise<void>, apply(checked: boolean): void, displayChanges(): void };
};

declare const L: {
	hasViewPermission(): boolean | null;
	resolveDefault<Result>(promise: Promise<Result>, fallback: Result): Promise<Result>;
	resource(path: string): string;
	url(path: string): string;
};

/** A bare string as the children would be parsed as HTML. */
declare function E(tag: string, attributes: Record<string, unknown>, children: (Node | string)[]): HTMLElement;
declare function _(text: string): string;
declare function N_(count: number, one: string, several: string): string;

interface String {
	format(...values: unknown[]): string;
}
