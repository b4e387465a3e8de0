'use strict';
'require baseclass';
'require gate64.addresses as addresses';

// The kinds of value in gate64's file. A test holds them to the verdicts of `gate64 check`.

/**
 * @typedef {object} Syntax
 * @property {string} expected
 * @property {(text: string) => boolean} accepts
 * @property {(items: string[]) => string | null} [conflict] what is wrong with good items taken together
 */

/** One spelling for each domain. @param {string} domain */
function bare(domain) {
	return domain.toLowerCase().replace(/^\/(.+)\/$/, '$1').replace(/^\*?\.|\.$/g, '');
}

/** @param {string} text */
function isName(text) {
	const name = text.replace(/\.$/, '');
	return name.length <= 253 && name.split('.').every(label => /^[\w-]{1,63}$/.test(label));
}

/** dnsmasq also takes .example.org and /example.org/. @param {string} text */
function isDomain(text) {
	return isName(text.replace(/^\/(.+)\/$/, '$1').replace(/^\./, ''));
}

/**
 * @param {string} authority HOST[:PORT]
 * @param {string | undefined} given the host's addresses, with commas between them
 */
function isNamedServer(authority, given) {
	const [ , host = '', port = '443' ] = /^(\[.*\]|[^:]*)(?::(\d{1,18}))?$/.exec(authority) ?? [];
	const literal = /^\[(.*:.*)\]$/.exec(host)?.[1] ?? host;
	const isAddress = addresses.address(literal) !== null;
	const list = given?.split(',') ?? (isAddress ? [ literal ] : []);
	// A last label of digits would be a mistyped address.
	return (isAddress || (isName(host) && !/(^|\.)\d[^.]*\.?$/.test(host))) && Number(port) >= 1 && Number(port) <= 65535 &&
		list.length <= 8 && list.every(address => addresses.isEndpoint(`${address}#${port}`));
}

/** @param {string} text */
function isServerAddress(text) {
	const https = /^https:\/\/([^\/#]*)(\/[^#]*?)(?:\{\?dns\})?(?:#(.*))?$/i.exec(text);
	if (https)
		return /^[!-~]{1,512}$/.test(https[2]) && !/["<>\\^`{|}]/.test(https[2]) && isNamedServer(https[1], https[3]);
	const pinned = /^tls:\/\/([^@]*)@(.*)$/i.exec(text);
	if (pinned)
		return addresses.isEndpoint(pinned[1]) && isName(pinned[2]);
	const named = /^tls:\/\/([^#]*)(?:#(\d+)|#(.*))?$/i.exec(text);
	if (!named)
		return addresses.isEndpoint(text);
	const host = named[1].includes(':') && addresses.address(named[1]) !== null ? `[${named[1]}]` : named[1];
	return isNamedServer(named[2] ? `${host}:${named[2]}` : host, named[3]);
}

/** Splits /DOMAIN/DOMAIN/TARGET. @param {string} text @param {(domain: string) => boolean} isGood */
function rule(text, isGood) {
	const match = /^\/(.*?)\/((?:tls|https):\/\/.*|[^\/]*)$/i.exec(text);
	const domains = match ? match[1].split('/') : [];
	return match && domains.every(isGood) ? { domains, target: match[2] } : null;
}

/** @param {string} text */
function isServer(text) {
	const parts = rule(text, domain => domain === '#' || isDomain(domain));
	if (!parts)
		return isServerAddress(text);
	return [ '', '#' ].includes(parts.target) ? !parts.domains.includes('#') : isServerAddress(parts.target);
}

/** As in dnsmasq: empty for plain names, # for all, a leading *, and any alphabet. @param {string} text */
function isDomainPattern(text) {
	return /^(#|\.*)$/.test(text) || isName(text.replace(/^\*/, 'x').replace(/^\.+/, '').replace(/[^\p{ASCII}]/gu, 'x'));
}

/** @param {string} text */
function isAddressRule(text) {
	const parts = rule(text, isDomainPattern);
	return parts !== null && ([ '', '#' ].includes(parts.target) || addresses.address(parts.target) !== null);
}

/** ALIAS[,ALIAS]...,TARGET. A number would be dnsmasq's TTL, or an address. @param {string} text */
function isAliasRule(text) {
	const parts = text.split(',');
	return parts.length >= 2 && parts.every(part => isDomain(part) && !/^[\d.]+$/.test(part));
}

/** @param {string[]} rules */
function aliasConflict(rules) {
	/** @type {Map<string, string>} */
	const targets = new Map();
	for (const names of rules.map(text => text.split(',').map(bare))) {
		const target = names[names.length - 1];
		for (const alias of names.slice(0, -1)) {
			if ((targets.get(alias) ?? target) !== target)
				return _('%s has two targets.').format(alias);
			for (let step = /** @type {string | undefined} */ (target); step; step = targets.get(step)) {
				if (step === alias)
					return _('%s leads back to itself.').format(alias);
			}
			targets.set(alias, target);
		}
	}
	return null;
}

/** @param {string} text */
function isBuiltInZone(text) {
	const ipv4 = '10|0|127|168\\.192|254\\.169|2\\.0\\.192|100\\.51\\.198|113\\.0\\.203|255(\\.255){3}' +
		'|(1[6-9]|2\\d|3[01])\\.172|(6[4-9]|[7-9]\\d|1[01]\\d|12[0-7])\\.100';
	const ipv6 = '[01](\\.0){31}|d\\.f|[89ab]\\.e\\.f|8\\.b\\.d\\.0\\.1\\.0\\.0\\.2';
	const named = '(home|service|resolver)\\.arpa|localhost|invalid|test|onion|local';
	return new RegExp(`^((${ipv4})\\.in-addr\\.arpa|(${ipv6})\\.ip6\\.arpa|${named})$`).test(bare(text));
}

/** A last label of digits would be a mistyped address. @param {string} text */
function isClient(text) {
	return /^[\da-f]{2}([:-][\da-f]{2}){5}$/i.test(text) || addresses.network(text) !== null || (isName(text) && !/\.\d+$/.test(text));
}

/** @param {string} text */
function isUrl(text) {
	try {
		return /^https?:\/\/[^\/\s]\S*$/i.test(text) && /^[!-~]+$/.test(text) && new URL(text).hostname !== '';
	}
	catch {
		return false;
	}
}

const DAYS = [ 'monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday' ];

/** Days, two times, or both. @param {string} text */
function isSpan(text) {
	const tidy = text.toLowerCase().replace(/\u2013/g, '-').replace(/\s*([,-])\s*/g, '$1');
	const [ whole, days, start = '0:00', end = '24:00' ] = /^(?:([a-z,-]+)(?:\s+(?=\d)|$))?(?:(\d+:[0-5]\d)-(\d+:[0-5]\d))?$/.exec(tidy) ?? [];
	const [ from, to ] = [ start, end ].map(time => Number(time.replace(':', '')));
	const isDay = (/** @type {string} */ word) => word.length >= 3 && DAYS.some(day => day.startsWith(word));
	const isRange = (/** @type {string} */ range) => range.split('-').length <= 2 && range.split('-').every(isDay);
	return Boolean(whole) && (!days || days.split(',').every(isRange)) && from < 2400 && to <= 2400 && from !== to;
}

/** @param {string} expected @param {Syntax['accepts']} accepts @returns {Syntax} */
function syntax(expected, accepts) {
	return { expected, accepts };
}

return baseclass.extend({
	bare,
	/** @param {number} min @param {number} max */
	number: (min, max) => syntax(_('a number from %d to %d').format(min, max),
		text => /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max),
	path: syntax(_('a path that starts with /'), text => /^\/[^\p{Cc}\ufffd]*$/u.test(text)),
	domain: syntax(_('a domain name such as example.org, with xn-- labels for other alphabets'), isDomain),
	listedDomain: syntax(_('a domain name such as example.org, with xn-- labels for other alphabets'),
		text => isDomain(text.replace(/^\*\./, ''))),
	zone: syntax(_('a built-in zone, such as 10.in-addr.arpa or home.arpa'), isBuiltInZone),
	device: syntax(_('a network such as lan, or a device such as br-lan or wg*'),
		text => text === '*' || /^\w+$/.test(text) || addresses.isDevice(text.replace(/\*$/, ''))),
	endpoint: syntax(_('an address, and perhaps a port, such as 192.168.1.1#5353 or fe80::1%br-lan'), addresses.isEndpoint),
	network: syntax(_('a network such as 192.0.2.0/24 or 2001:db8::/32'), text => addresses.network(text) !== null),
	ipv4Network: syntax(_('an IPv4 network such as 10.0.0.0/8'), text => addresses.network(text)?.bytes.length === 4),
	ipv6Network: syntax(_('an IPv6 network such as 2001:db8::/32'), text => addresses.network(text)?.bytes.length === 16),
	nat64Prefix: syntax(_('an IPv6 prefix of length 32, 40, 48, 56, 64 or 96, with zeros in bits 64 to 71 and beyond the length'),
		addresses.isNat64Prefix),
	server: syntax(_('ADDRESS[#PORT], https://HOST/PATH, tls://HOST or tls://ADDRESS[#PORT]@NAME, alone or after /DOMAIN/'), isServer),
	addressRule: syntax(_('/DOMAIN/ADDRESS, /DOMAIN/# or /DOMAIN/'), isAddressRule),
	aliasRule: { ...syntax(_('ALIAS,TARGET'), isAliasRule), conflict: aliasConflict },
	client: syntax(_("a MAC address such as 02:00:00:00:00:21, a host's name, an address or a network"), isClient),
	span: syntax(_('days and two different times of 24 hours, such as sun-thu 21:00-07:00'), isSpan),
	sectionName: syntax(_('a name of letters, digits and _'), text => /^\w+$/.test(text)),
	url: syntax(_('a URL that starts with https:// or http://, in ASCII'), isUrl)
});
