'use strict';
'require baseclass';

// IP addresses as the daemon reads them. LuCI's own types allow more, such as leading zeros.

/** @param {string} text */
function ipv4(text) {
	const parts = text.split('.');
	const good = parts.length === 4 && parts.every(part => /^(0|[1-9]\d*)$/.test(part) && Number(part) < 256);
	return good ? parts.map(Number) : null;
}

/** @param {string} text @param {boolean} mayEndInIpv4 */
function groups(text, mayEndInIpv4) {
	const parts = text === '' ? [] : text.split(':');
	const ending = mayEndInIpv4 ? ipv4(parts[parts.length - 1] ?? '') : null;
	const hex = ending ? parts.slice(0, -1) : parts;
	if (!hex.every(part => /^[0-9a-f]{1,4}$/i.test(part)))
		return null;
	return hex.map(part => parseInt(part, 16)).flatMap(value => [ value >> 8, value & 0xff ]).concat(ending ?? []);
}

/** @param {string} text */
function ipv6(text) {
	const gap = text.indexOf('::');
	const head = groups(gap < 0 ? text : text.slice(0, gap), gap < 0);
	const tail = groups(gap < 0 ? '' : text.slice(gap + 2), true);
	if (!head || !tail)
		return null;
	const missing = 16 - head.length - tail.length;
	return (gap < 0 ? missing === 0 : missing >= 2) ? head.concat(Array(missing).fill(0), tail) : null;
}

/** The 4 or 16 bytes, or null. @param {string} text */
function address(text) {
	return ipv4(text) ?? ipv6(text);
}

/** ADDRESS/LENGTH, or one address. @param {string} text */
function network(text) {
	const match = /^([^\/]+)(?:\/(\d+))?$/.exec(text);
	const bytes = match && address(match[1]);
	if (!match || !bytes)
		return null;
	const length = Number(match[2] ?? 8 * bytes.length);
	return length <= 8 * bytes.length ? { bytes, length } : null;
}

/** RFC 6052 section 2.2. @param {string} text */
function isNat64Prefix(text) {
	const prefix = network(text);
	if (prefix?.bytes.length !== 16 || ![ 32, 40, 48, 56, 64, 96 ].includes(prefix.length))
		return false;
	const { bytes, length } = prefix;
	const mapped = bytes.slice(0, 12).every((byte, at) => byte === (at < 10 ? 0 : 0xff));
	return bytes[8] === 0 && bytes[0] !== 0xff && !mapped &&
		bytes.some(byte => byte !== 0) && bytes.slice(length / 8).every(byte => byte === 0);
}

/** @param {string} text */
function isDevice(text) {
	return /^[!-~]{1,15}$/.test(text) && !/[\/:#%@*'"]|^\.\.?$/.test(text);
}

/** ADDRESS[%DEVICE][#PORT]. @param {string} text */
function isEndpoint(text) {
	const match = /^([^%#]+)(?:%([^#]*))?(?:#(\d+))?$/.exec(text);
	const bytes = match && address(match[1]);
	if (!match || !bytes)
		return false;
	const port = Number(match[3] ?? 53);
	const linkLocal = bytes.length === 16 && bytes[0] === 0xfe && (bytes[1] & 0xc0) === 0x80;
	return port >= 1 && port <= 65535 &&
		(match[2] === undefined ? !linkLocal : bytes.length === 16 && isDevice(match[2]));
}

return baseclass.extend({ address, network, isNat64Prefix, isDevice, isEndpoint });
