# Builds the daemon and puts it into a package's tree.
# shellcheck shell=bash

# Maven records each file's mode in the jar, and those depend on the umask of the checkout.
repack_jar() {
	mkdir "$WORK/classes"
	(
		cd "$WORK/classes" || exit
		"${JAVA_HOME:+$JAVA_HOME/bin/}jar" --extract --file "$1"
		find . -type f -printf '%P\0' | sort -z | xargs -0 -x -n 10000 "${JAVA_HOME:+$JAVA_HOME/bin/}jar" --create --file "$1" \
			--no-manifest --date "$(date -Iseconds -d "@$SOURCE_DATE_EPOCH")"
	)
}

# Fills DAEMON_TREE from what Maven has left.
copy_daemon() {
	[ -d proxy/target/gate64 ] || die "first run: mvn package"
	cp -R proxy/target/gate64 "$DAEMON_TREE"
	repack_jar "$DAEMON_TREE/lib/gate64.jar"
}

# install_launcher ROOT
install_launcher() {
	install -D -m 755 -t "$1/usr/lib/gate64/bin" "$DAEMON_TREE"/bin/*
	install -d "$1/usr/sbin"
	ln -s ../lib/gate64/bin/gate64 "$1/usr/sbin/gate64"
}

# install_daemon CPU ROOT: the launcher, the jars and that CPU's epoll library.
install_daemon() {
	local home=$2/usr/lib/gate64 epoll=${NETTY_ARCH[$1]}

	install_launcher "$2"
	install -D -m 644 -t "$home/lib" "$DAEMON_TREE"/lib/*.jar
	# A router's flash is small, and gate64 needs of these jars only a part, such as TLS and byte-order marks.
	zip -q -d "$home/lib/netty-codec-http.jar" 'io/netty/handler/codec/'{spdy,rtsp,http/{websocketx,multipart,cookie,cors}}'/*'
	zip -q -d "$home/lib/netty-handler.jar" 'io/netty/handler/'{ipfilter,logging,pcap,ssl/ocsp,stream,timeout,traffic}'/*'
	zip -q -d "$home/lib/commons-io.jar" 'org/apache/commons/io/'{channels,comparator,filefilter,monitor,output,serialization}'/*' \
		'org/apache/commons/io/input/[C-OQ-Z]*'
	zip -q -d "$home/lib/netty-codec-http2.jar" \
		'io/netty/handler/codec/http2/'{AbstractHttp2StreamChannel,Compressor,Delegating,Http2FrameCodec,Http2Multiplex,InboundHttp2}'*'
	zip -q -d "$home/lib/netty-common.jar" 'io/netty/util/collection/'{Byte,Short}'*'
	zip -q -d "$home/lib/dnsjava.jar" 'META-INF/'{maven,services,versions}'/*' 'org/xbill/DNS/'{config,hosts,io,lookup,spi,tools}'/*' \
		'org/xbill/DNS/'{Cache,Doh,ExtendedResolver,Lookup,Nio,SimpleResolver,Update,ZoneTransferIn}'*'
	zip -q -d "$home/lib/slf4j-api.jar" 'META-INF/maven/*'
	if [ -n "$epoll" ]; then
		install -D -m 644 -t "$home/lib/native" "$DAEMON_TREE/lib/native/libnetty_transport_native_epoll_$epoll.so"
		strip_binary "$1" "$home"/lib/native/*.so
	fi
}
