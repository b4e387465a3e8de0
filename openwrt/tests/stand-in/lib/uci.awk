# Reads a UCI file and then its changes, and prints all of it or the value that is wanted.

function open_section(name, type) {
	if (!(name in type_of)) sections[++section_count] = name
	type_of[name] = type
}

function add(section, name, value, is_list,    key) {
	key = section "." name
	if (!(key in count)) names[section] = names[section] " " name
	if (!is_list) count[key] = 0
	keyword[key] = is_list ? "list" : "option"
	values[key, ++count[key]] = value
}

function remove_item(key, value,    i, kept) {
	for (i = 1; i <= count[key]; i++)
		if (values[key, i] != value) values[key, ++kept] = values[key, i]
	count[key] = kept
}

function unquote(text) {
	gsub(/^[ \t]*'?|'?[ \t]*$/, "", text)
	return text
}

function print_section(section,    list, i, j, key, total) {
	printf "\nconfig %s '%s'\n", type_of[section], section
	total = split(names[section], list, " ")
	for (i = 1; i <= total; i++) {
		key = section "." list[i]
		for (j = 1; j <= count[key]; j++) printf "\t%s %s '%s'\n", keyword[key], list[i], values[key, j]
	}
}

FILENAME !~ /^\/etc\// {
	split($0, change, "\t")
	split(change[2], path, ".")
	gsub(/\r/, "\n", change[3])
	key = path[2] "." path[3]
	if (path[3] == "") open_section(path[2], change[3])
	else if (change[1] ~ /^(set|add_list)$/) add(path[2], path[3], change[3], change[1] != "set")
	else if (key in count && change[1] == "delete") count[key] = 0
	else if (key in count) remove_item(key, change[3])
	next
}
NF == 0 || $1 ~ /^#/ { next }
$1 !~ /^(config|option|list)$/ || gsub(/'/, "'") % 2 {
	if (lenient) next
	print "uci: Parse error at line " NR >"/dev/stderr"
	broken = 1
	exit
}
# As in libuci, an anonymous section is named after its place in the file.
$1 == "config" {
	current = NF > 2 ? unquote($3) : sprintf("cfg%02x411c", section_count + 1)
	open_section(current, $2)
	next
}
{
	value = $0
	sub(/^[ \t]*[a-z]+[ \t]+[^ \t]+/, "", value)
	add(current, $2, unquote(value), $1 == "list")
}
END {
	if (broken) exit 1
	if (command == "export") {
		for (s = 1; s <= section_count; s++) print_section(sections[s])
		exit
	}
	sub(/^[^.]*\./, "", wanted)
	if (!count[wanted]) exit 1
	for (s = 1; s <= count[wanted]; s++) printf "%s%s", values[wanted, s], s < count[wanted] ? " " : "\n"
}
