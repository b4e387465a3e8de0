package gate64.dnssec;

import static java.nio.charset.StandardCharsets.UTF_8;

import gate64.dns.wire.Name;
import gate64.status.Problem;
import gate64.system.files.FileContent;
import gate64.system.files.FileFormat;
import gate64.system.files.FileSource;
import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DNSKEYRecord;
import org.xbill.DNS.DSRecord;
import org.xbill.DNS.Master;
import org.xbill.DNS.Record;

/**
 * The keys that are trusted without a signature, by zone.
 *
 * @param problems why the owner's file cannot be used as it stands
 */
public record TrustAnchors(Map<Name, List<Record>> byZone, List<Problem> problems) {
  // The keys of 2017 and 2024, as IANA publishes them.
  private static final String ROOT_KEYS =
      """
      . DS 20326 8 2 E06D44B80B8F1D39A95C0B0D7C65D08458E880409BBC683457104237C7F8EC8D
      . DS 38696 8 2 683D2D0ACB8C9B712A1948B27F741219298D0A450D612C483AF444A4C0FB2B16
      """;
  private static final int MAX_BYTES = 64 * 1024;
  // With any other, dnsjava would take the whole zone for unsigned.
  private static final Set<Integer> ALGORITHMS = Set.of(5, 7, 8, 10, 13, 14, 15, 16);
  private static final Set<Integer> DIGESTS = Set.of(1, 2, 4);

  private static final FileFormat<TrustAnchors> FORMAT =
      new FileFormat<>(
          "trust anchors",
          FileFormat.Writing.IN_PLACE,
          (file, earlier) -> {
            if (!file.stamp().isFile()) {
              throw new IOException("there is no such file");
            }
            return parse(file.text(MAX_BYTES));
          });

  /** Without a file, those of the root. A file that breaks leaves its last anchors in force. */
  public static TrustAnchors read(@Nullable File file, FileSource files) {
    if (file == null) {
      try {
        return parse(ROOT_KEYS);
      } catch (IOException e) {
        throw new IllegalStateException(e);
      }
    }
    FileContent<TrustAnchors> content = files.read(file, FORMAT);
    TrustAnchors last = content.value();
    Problem problem =
        Problem.failure(
                "dnssec",
                "cannot use the trust anchors in "
                    + file
                    + (last == null ? ": " : ", so the last ones stay in force: ")
                    + content.problem(),
                "let gate64's user read a file with lines such as '. DS 20326 8 2 E06D...', or"
                    + " remove the option")
            .about(file);
    return new TrustAnchors(
        last == null ? Map.of() : last.byZone,
        content.problem().isEmpty() ? List.of() : List.of(problem));
  }

  private static TrustAnchors parse(String text) throws IOException {
    Map<Name, List<Record>> byZone = new LinkedHashMap<>();
    // Pasted text has indents and no-break spaces, and people comment as in gate64's other files.
    String plain = text.replace('\u00a0', ' ').replace('#', ';');
    byte[] zoneFile = plain.stripTrailing().stripIndent().getBytes(UTF_8);
    try (Master lines =
        new Master(new ByteArrayInputStream(zoneFile), org.xbill.DNS.Name.root, 0)) {
      lines.disableIncludes(true);
      lines.expandGenerate(false);
      for (Record record; (record = lines.nextRecord()) != null; ) {
        Name zone = Name.parse(record.getName().toString()).orElse(null);
        if (zone != null && isUsable(record)) {
          byZone.computeIfAbsent(zone, key -> new ArrayList<>()).add(record);
        } else if (record instanceof DSRecord || isKeyInUse(record)) {
          throw new IOException(
              "an anchor for " + record.getName() + " has an algorithm that gate64 does not know");
        }
      }
    } catch (IOException | IllegalArgumentException e) {
      throw new IOException(String.valueOf(e.getMessage()).replace("<none>:", "near line "), e);
    }
    if (byZone.isEmpty()) {
      throw new IOException("it has no DS or DNSKEY record");
    }
    return new TrustAnchors(byZone, List.of());
  }

  private static boolean isUsable(Record record) {
    return record instanceof DSRecord ds
        ? ALGORITHMS.contains(ds.getAlgorithm()) && DIGESTS.contains(ds.getDigestID())
        : isKeyInUse(record) && ALGORITHMS.contains(((DNSKEYRecord) record).getAlgorithm());
  }

  /** Unbound's root.key goes on listing a key that has been revoked (RFC 5011). */
  private static boolean isKeyInUse(Record record) {
    return record instanceof DNSKEYRecord key && (key.getFlags() & DNSKEYRecord.Flags.REVOKE) == 0;
  }

  /** The nearest zone with an anchor, at or above the name. */
  @Nullable Name zoneOf(Name name) {
    Name zone = name;
    while (!byZone.containsKey(zone) && !zone.isRoot()) {
      zone = zone.parent();
    }
    return byZone.containsKey(zone) ? zone : null;
  }
}
