# TLS with every kind of key, cipher and key exchange that a public resolver may choose, against OpenSSL.
load lib/checks

# issue NAME ISSUER KEY_KIND OPTION...
issue() {
	local key=(-newkey "$3")
	[[ $3 != P-* ]] || key=(-newkey ec -pkeyopt "ec_paramgen_curve:$3")
	openssl req -x509 "${key[@]}" -nodes -subj "/C=DE/O=Prüfung/CN=$1" -utf8 -keyout "$1.key" -out "$1.pem" \
		${2:+-CA "$2.pem" -CAkey "$2.key"} "${@:4}" 2>/dev/null
}

# issue_leaf NAME ISSUER KEY_KIND OPTION...: with the extensions of a public authority. Each has a class of its own.
issue_leaf() {
	issue "$@" -addext basicConstraints=critical,CA:FALSE -addext keyUsage=critical,digitalSignature \
		-addext 'subjectAltName=DNS:*.dns.example,DNS:dns.example,IP:192.0.2.1,IP:2001:db8::1' \
		-addext extendedKeyUsage=serverAuth,clientAuth -addext certificatePolicies=2.23.140.1.2.1 \
		-addext 'authorityInfoAccess=OCSP;URI:http://ocsp.example,caIssuers;URI:http://ca.example/ca.crt' \
		-addext crlDistributionPoints=URI:http://ca.example/ca.crl -addext 1.3.6.1.4.1.11129.2.4.2=DER:04:02:00:00
	cp "$2.pem" "$1.chain"
}

setup_file() {
	need openssl
	start_nsd - <<<'*.example. A 93.184.216.34'
	issue root '' rsa:2048
	issue stranger '' P-256
	issue middle root P-384 -sha384 -addext basicConstraints=critical,CA:TRUE,pathlen:0 \
		-addext keyUsage=critical,keyCertSign,cRLSign -addext certificatePolicies=2.23.140.1.2.1 \
		-addext 'nameConstraints=critical,excluded;DNS:other.example' -addext policyConstraints=requireExplicitPolicy:0
	issue_leaf P-256 middle P-256 -sha384
	issue_leaf P-384 middle P-384
	issue_leaf P-521 middle P-521 -sha512
	issue_leaf ed25519 middle ed25519
	issue_leaf rsa root rsa:2048 -sigopt rsa_padding_mode:pss
	issue_leaf rsa-pss root rsa-pss:2048 -sha512
	issue_leaf untrusted stranger P-256
	start_gate64
}

teardown() {
	tail -n 15 server.log gate64.log
}

# serve CERTIFICATE OPTION...: the options are those of s_server. gate64 then expects the name SERVER_NAME.
serve() {
	echo "with $*"
	! is_running server || stop server
	spawn server bash -c 'exec "$@" <>/dev/tcp/127.0.0.1/5300 >&0' - \
		openssl s_server -quiet -accept 127.0.0.1:853 -cert "$1.pem" -key "$1.key" -cert_chain "$1.chain" "${@:2}"
	within 10 says ':853 ' ss -Hltn
	# A new process has no connection or session left over.
	stop gate64
	start_gate64 "list server 'tls://127.0.0.1@${SERVER_NAME:-dns.example}'" "option ca_file '$work/root.pem'"
}

answers_with() {
	serve "$@"
	within 20 prints 93.184.216.34 short www.example
	never_logged 'internal error'
}

# fails_with PATTERN CERTIFICATE OPTION...
fails_with() {
	serve "${@:2}"
	within 20 says "EDE: 23.*$1" ask www.example
	never_logged 'internal error|Exception'
}

@test "TLS 1.3, with each kind of key, cipher and group" {
	answers_with P-256 -ciphersuites TLS_AES_128_GCM_SHA256 -groups X25519
	answers_with P-384 -ciphersuites TLS_AES_256_GCM_SHA384 -groups P-384
	answers_with P-521 -ciphersuites TLS_CHACHA20_POLY1305_SHA256 -groups P-521
	answers_with ed25519 -groups X448
	answers_with rsa -groups X25519
	answers_with rsa-pss -groups P-256
	# Java 17 may have finite fields switched off.
	[ "$flavour" = jvm ] || answers_with P-256 -groups ffdhe2048
}

@test "TLS 1.2" {
	answers_with P-256 -tls1_2 -cipher ECDHE-ECDSA-AES128-GCM-SHA256
	answers_with P-256 -tls1_2 -cipher ECDHE-ECDSA-AES256-SHA384
	answers_with rsa -tls1_2 -cipher ECDHE-RSA-CHACHA20-POLY1305 -sigalgs RSA+SHA256
	answers_with rsa -tls1_2 -cipher ECDHE-RSA-AES128-SHA
}

@test "a server may ask for a client certificate, if it does not insist" {
	answers_with P-256 -verify 1 -CAfile root.pem
	answers_with P-256 -verify 1 -CAfile root.pem -tls1_2
}

@test "a wildcard covers the server's name" {
	SERVER_NAME=family.dns.example answers_with P-256
}

@test "each refusal is given in words" {
	SERVER_NAME=wrong.example fails_with 'not valid for wrong.example' P-256
	fails_with 'issuer, CN=stranger.*is not trusted' untrusted
	fails_with handshake_failure rsa -tls1_2 -cipher ECDHE-RSA-CAMELLIA128-SHA256
}
