package gate64.resolve.upstream;

import gate64.dns.wire.Name;

/** A server's part in one lookup, and how its time compares with the winner's. */
final class Runner {
  // The head start that a server has before the next one's turn, and not just in a race.
  private static final long OVERTAKEN_MILLIS = Lineup.THE_REST_AFTER - 10;

  final Upstream server;
  final Dialogue dialogue;

  /** Whether this is a copy for a server that stands back. Its answer goes to no client. */
  final boolean trial;

  private long took = -1;
  private boolean judged;
  private boolean lost;
  private boolean retired;

  Runner(Upstream server, Dialogue dialogue, boolean trial) {
    this.server = server;
    this.dialogue = dialogue;
    this.trial = trial;
  }

  long took() {
    return took;
  }

  void finished(long now) {
    took = now - dialogue.askedAt();
    retire();
    if (lost) {
      server.standing().answeredLate();
    }
  }

  /** Decides the race as soon as that is possible. */
  void judge(Name name, long winnerTook, long now) {
    long behind = (took >= 0 ? took : now - dialogue.askedAt()) - winnerTook;
    if (judged || (took < 0 && (!dialogue.isOpen() || behind <= Standing.MARGIN_MILLIS))) {
      return;
    }
    judged = true;
    lost = behind > Standing.MARGIN_MILLIS;
    Standing standing = server.standing();
    if (!lost) {
      standing.won();
    } else if (took >= 0) {
      standing.lost(name, dialogue.askedAt(), trial);
      standing.answeredLate();
    } else if (!trial && !server.health().isFailing()) {
      standing.lost(name, dialogue.askedAt(), false);
      if (behind >= OVERTAKEN_MILLIS && !server.health().hasRepliedSince(dialogue.askedAt())) {
        standing.overtaken();
      }
    } else {
      // Silence may mean that it is dead, and that is for its health to say.
      judged = false;
      lost = false;
    }
  }

  void retire() {
    if (trial && !retired) {
      server.standing().trialEnded();
    }
    retired = true;
  }
}
