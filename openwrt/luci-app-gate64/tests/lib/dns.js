import { execFile } from 'node:child_process';
import dgram from 'node:dgram';
import { once } from 'node:events';
import { promisify } from 'node:util';

/** An upstream server for which every name has one IPv4 address, and nothing else. Those with "nas" have a private one. */
export async function startUpstream(address) {
	const socket = dgram.createSocket('udp4').bind(53, address);
	socket.on('message', (query, sender) => {
		const end = query.indexOf(0, 12) + 5;
		const address4 = query.includes('nas') ? [ 192, 168, 1, 9 ] : [ 93, 184, 216, 34 ];
		const record = query.readUInt16BE(end - 4) === 1 ? [ 0xc0, 12, 0, 1, 0, 1, 0, 0, 1, 44, 0, 4, ...address4 ] : [];
		const header = [ query[0], query[1], 0x81, 0x80, 0, 1, 0, record.length > 0 ? 1 : 0, 0, 0, 0, 0 ];
		socket.send(Buffer.from([ ...header, ...query.subarray(12, end), ...record ]), sender.port, sender.address);
	});
	await once(socket, 'listening');
	return socket;
}

/** Asks gate64 with dig, and gives the outcome. */
export async function ask(name, type = 'A', from = '127.0.0.1') {
	const { stdout } = await promisify(execFile)('dig', [ '+time=10', '-b', from, '@127.0.0.1', '-t', type, '-q', name ]);
	return /status: (\w+)/.exec(stdout)[1];
}
