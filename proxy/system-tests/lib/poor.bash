# shellcheck shell=bash
# Starts the programs of gate64.soak, which are built with the unit tests.
# shellcheck disable=SC2154 # sandbox.bash sets repo

# spawn_java NAME CLASS ARGUMENT...
spawn_java() {
	local target=$repo/proxy/target
	need java
	[ -f "$target/test-classpath" ] || cannot_run 'the tests are not built; run mvn verify'
	spawn "$1" java -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -cp "$target/test-classes:$(cat "$target/test-classpath")" \
		"gate64.soak.$2" "${@:3}"
}

# start_poor_servers PORT,ADDRESS,TARGET_PORT,FLAW...: see PoorRelay.
start_poor_servers() {
	spawn_java poor PoorRelay "$@"
	within 60 grep -qs '^ready' poor.log || cannot_run "the poor servers did not start: $(cat poor.log)"
}
