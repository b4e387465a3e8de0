# What the clients' own packets show of a real tayga.
# Mostly waits.
load lib/checks
load lib/gateway

setup_file() {
	build_gateway
	start_gate64 "${home[@]}"
}

client_gets_no_page() {
	run ! on client curl --noproxy '*' -sS --max-time 2 http://web.example/
}

@test "it says for whom the translator was seen to work" {
	is_verified
	status_has '.translation[0].detail | test("answers the gateway")'
	exits 1 '^FAILED +translation +clients were handed addresses' doctor
	client_fetches_page
	exits 0 '^ok +translation +clients get replies' doctor
}

@test "the doctor fails where a firewall stops the clients, or the replies to them" {
	for rule in 'iifname lan oifname nat64 drop' 'iifname lan oifname nat64 reject' 'iifname nat64 oifname lan drop'; do
		sleep 10
		set_firewall "$rule"
		client_gets_no_page
		exits 1 '^FAILED +translation +clients were handed addresses.* -> .*from the LAN to nat64 and the replies back' doctor
		set_firewall
		client_fetches_page
		exits 0 '^ok +translation' doctor
	done
}

@test "a firewall that stops only what is probed is no fault" {
	set_firewall 'ip daddr 198.51.100.1 reject'
	for _ in {1..25}; do
		client_fetches_page
		sleep 2
	done
	exits 0 '^(ok|skip[a-z]*) +translation' doctor
	never_logged 'plain forwarder'
}

@test "a firewall's refusals are no replies" {
	set_firewall 'iifname nat64 meta l4proto tcp reject with tcp reset' 'iifname nat64 oifname wan reject'
	for _ in {1..80}; do
		client_gets_no_page
		sleep 1
		! grep -q 'plain forwarder' gate64.log || break
	done
	is_suspended 2 'answers directly, but not through'
}
