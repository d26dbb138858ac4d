// All scenarios share one server and one browser.
import "./running";
import "./keeping";
import "./teaching";
