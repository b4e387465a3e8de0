package gate64.status;

/** Is told on the event loop when the status file is out of date, and how urgent that is. */
public interface StatusChanges {
  /** Something works now, or no longer does. */
  void stateChanged();

  void queryAnswered();

  /** The number of waiting queries, or of open connections, is now this. */
  void loadChanged(int count);
}
