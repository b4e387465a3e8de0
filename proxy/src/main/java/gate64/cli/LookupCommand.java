package gate64.cli;

import gate64.cli.control.RunningDaemon;
import gate64.cli.lookup.DnsClient;
import gate64.cli.lookup.RecordText;
import gate64.cli.lookup.Reply;
import gate64.config.ConfigException;
import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.domains.ReverseNames;
import gate64.dns.text.Spelling;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.lan.devices.DeviceId;
import gate64.status.JsonText;
import gate64.status.JsonValue;
import gate64.system.net.Interfaces;
import java.io.IOException;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** gate64 lookup: asks the running daemon or another server, and explains the reply. */
final class LookupCommand {
  private LookupCommand() {}

  static int run(List<String> options, PrintStream out, PrintStream err)
      throws UsageException, ConfigException, IOException {
    Arguments arguments =
        new Arguments(options, 2, "--server=", "--device=", "--config=", "--json");
    List<String> words = arguments.operands();
    if (words.isEmpty()) {
      throw new UsageException("lookup needs a name");
    }
    Optional<Name> reverse = Address.parse(words.get(0)).map(ReverseNames::of);
    Name name = reverse.or(() -> Name.parse(words.get(0))).orElse(null);
    if (name == null) {
      throw new UsageException(
          "bad name '" + words.get(0) + "': expected an address, or a name such as example.org");
    }
    int type = words.size() > 1 ? type(words.get(1)) : reverse.isPresent() ? Types.PTR : Types.A;
    Optional<Endpoint> given =
        arguments.one("--server", "ADDRESS[%DEVICE][#PORT]", LookupCommand::endpoint);
    Optional<DeviceId> device =
        arguments.one(
            "--device",
            "a MAC address, a host's name or an address",
            text -> DeviceId.parse(text).filter(DeviceId::isOneDevice));
    if (given.isPresent() && device.isPresent()) {
      throw new UsageException("give either --server or --device");
    }
    Endpoint server =
        given.isPresent() || device.isPresent() ? given.orElse(null) : listener(arguments, err);
    Map<String, Object> result = new LinkedHashMap<>(Map.of("name", name.toString()));
    result.put("type", RecordText.typeName(type));
    result.put("server", server == null ? "gate64" : server.toString());
    List<String> lines = new ArrayList<>();
    try {
      Reply reply =
          server == null
              ? askAs(device.orElseThrow(), arguments.daemon(), name, type, result, lines)
              : DnsClient.ask(server, name, type);
      result.put("outcome", reply.outcome());
      result.putAll(reply.fields());
      lines.add(
          0,
          name
              + " "
              + result.get("type")
              + " from "
              + result.get("server")
              + ": "
              + reply.summary());
      lines.addAll(reply.lines());
    } catch (IOException e) {
      if (!arguments.has("--json")) {
        throw server == null
            ? e
            : new IOException("no usable reply from " + server + ": " + Text.reason(e), e);
      }
      result.put("outcome", "NO REPLY");
      result.put("problem", Text.reason(e));
    }
    out.print(arguments.has("--json") ? JsonText.of(result) : String.join("\n", lines) + "\n");
    return "NOERROR".equals(result.get("outcome")) ? Main.SUCCESS : Main.FAILURE;
  }

  /** Also notes the device's group, and the rule that has decided. */
  private static Reply askAs(
      DeviceId device,
      RunningDaemon daemon,
      Name name,
      int type,
      Map<String, Object> result,
      List<String> lines)
      throws IOException {
    long start = System.nanoTime();
    JsonValue status = daemon.ask("lookup " + name + " " + type + " " + device);
    if (status.get("error").exists()) {
      throw new IOException(status.get("error").text());
    }
    String address = status.get("lookup.address").text();
    String group = status.get("lookup.group").text();
    String rule = status.get("lookup.rule").text();
    result.put("device", device.toString());
    result.put("address", address);
    result.put("group", group);
    result.put("rule", rule);
    lines.add(
        "device "
            + device
            + (address.isEmpty()
                ? " (not seen now)"
                : address.equals(device.toString()) ? "" : " at " + address)
            + (group.isEmpty() ? ", in no group" : ", in the group " + group));
    lines.add(Text.printable("rule: " + (rule.isEmpty() ? "none" : rule)));
    return Reply.fromControlSocket(
        HexFormat.of().parseHex(status.get("lookup.reply").text()),
        (System.nanoTime() - start) / 1_000_000);
  }

  private static int type(String word) throws UsageException {
    String upper = word.toUpperCase(Locale.ROOT);
    Map<String, Integer> known = RecordText.typesByName();
    int number = (int) Text.number(upper.substring(upper.startsWith("TYPE") ? 4 : 0), 65535);
    if (number < 0 && !known.containsKey(upper)) {
      throw new UsageException(
          "bad type '"
              + word
              + "': expected one such as AAAA or TYPE65"
              + Spelling.hint(word, known.keySet()));
    }
    return known.getOrDefault(upper, number);
  }

  private static Optional<Endpoint> endpoint(String text) {
    return Endpoint.parse(text, Endpoint.DNS_PORT).filter(endpoint -> !endpoint.lacksZone());
  }

  private static Endpoint listener(Arguments arguments, PrintStream err)
      throws UsageException, ConfigException, IOException {
    RunningDaemon daemon = arguments.daemon();
    Collection<Endpoint> listeners;
    try {
      listeners = RunningDaemon.listenersIn(daemon.status());
    } catch (IOException e) {
      err.println(
          Text.printable(
              "gate64: "
                  + Text.reason(e)
                  + (daemon.isRunning() ? "" : ", so another server may be answering")));
      listeners = arguments.settingsOrDefaults().listen().endpoints(Interfaces.scan());
    }
    Endpoint listener = RunningDaemon.nearest(listeners);
    if (listener == null) {
      throw new IOException("gate64 has no address to listen on; name a server with --server");
    }
    return listener;
  }
}
