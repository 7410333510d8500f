// The server renders every page. These scripts keep it current, and send its commands.
import "./chart.js";
import "./commands.js";
import "./keys.js";
import "./live.js";
import "./previews.js";
import "./uploads.js";
