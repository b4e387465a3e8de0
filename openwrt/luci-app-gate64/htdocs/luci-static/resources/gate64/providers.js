'use strict';
'require baseclass';

// Well-known resolvers, for the list of upstream servers. URLs and addresses are those of each provider's own pages
// or client. With its addresses given, a server needs no other resolver.

/** @param {string} label @param {string} url @param {string} addresses @returns {[ string, string ]} */
function provider(label, url, addresses) {
	return [ `${url}#${addresses}`, label ];
}

const all = [
	provider(_('AdGuard: blocks advertisements'), 'https://dns.adguard-dns.com/dns-query',
		'94.140.14.14,2a10:50c0::ad1:ff,94.140.15.15,2a10:50c0::ad2:ff'),
	provider(_('AdGuard: blocks advertisements and adult sites'), 'https://family.adguard-dns.com/dns-query',
		'94.140.14.15,2a10:50c0::bad1:ff,94.140.15.16,2a10:50c0::bad2:ff'),
	provider(_('AdGuard: unfiltered'), 'https://unfiltered.adguard-dns.com/dns-query',
		'94.140.14.140,2a10:50c0::1:ff,94.140.14.141,2a10:50c0::2:ff'),
	provider(_('Cloudflare: unfiltered'), 'https://cloudflare-dns.com/dns-query',
		'1.1.1.1,2606:4700:4700::1111,1.0.0.1,2606:4700:4700::1001'),
	provider(_('Cloudflare: blocks malware'), 'https://security.cloudflare-dns.com/dns-query',
		'1.1.1.2,2606:4700:4700::1112,1.0.0.2,2606:4700:4700::1002'),
	provider(_('Cloudflare: blocks malware and adult sites'), 'https://family.cloudflare-dns.com/dns-query',
		'1.1.1.3,2606:4700:4700::1113,1.0.0.3,2606:4700:4700::1003'),
	provider(_('Control D: blocks malware'), 'https://freedns.controld.com/p1',
		'76.76.2.11,2606:1a40::11,76.76.10.11,2606:1a40:1::11'),
	provider(_('Google: unfiltered'), 'https://dns.google/dns-query',
		'8.8.8.8,2001:4860:4860::8888,8.8.4.4,2001:4860:4860::8844'),
	provider(_('Quad9: blocks malware'), 'https://dns.quad9.net/dns-query', '9.9.9.9,2620:fe::fe,149.112.112.112,2620:fe::9'),
	provider(_('Quad9: unfiltered'), 'https://dns10.quad9.net/dns-query', '9.9.9.10,2620:fe::10,149.112.112.10,2620:fe::fe:10')
];

return baseclass.extend({ all });
