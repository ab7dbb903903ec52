// Starts Chromium or Firefox, both through Puppeteer, with nothing of their own on the network.

const { execFileSync } = require("node:child_process");
const puppeteer = require("puppeteer-core");

/** @param {string} program */
function pathOf(program) {
  return execFileSync("sh", ["-c", `command -v ${program}`], { encoding: "utf8" }).trim();
}

/** Each takes the folder that it is to save downloads in. */
const LAUNCHERS = {
  Chromium: (/** @type {string} */ downloadPath) => {
    const quiet = ["gpu", "quic", "background-networking", "component-update", "sync"];
    // It will not start as root with its sandbox.
    const sandbox = process.getuid() === 0 ? ["--no-sandbox"] : [];
    // Puppeteer would keep a sandboxed frame in its page's process. A user's Chromium does not, and
    // only then can a frame be left blank.
    const usual = puppeteer.defaultArgs().map((it) => it.replace(",IsolateSandboxedIframes", ""));
    const args = [...usual, ...quiet.map((name) => `--disable-${name}`), ...sandbox];
    const downloadBehavior = { policy: "allow", downloadPath };
    const options = { args, ignoreDefaultArgs: true, pipe: true, downloadBehavior };
    return puppeteer.launch({ executablePath: pathOf("chromium"), ...options });
  },
  Firefox: (/** @type {string} */ downloadPath) => {
    // Puppeteer's own profile has updates and telemetry off. These stop what is left.
    const extraPrefsFirefox = {
      "network.dns.disabled": true,
      "network.captive-portal-service.enabled": false,
      "network.connectivity-service.enabled": false,
      "dom.push.connection.enabled": false,
      "browser.region.update.enabled": false,
      "services.settings.server": "data:,#remote-settings-dummy/v1",
      "browser.download.folderList": 2,
      "browser.download.dir": downloadPath,
      "browser.download.alwaysOpenPanel": false,
      // As in a browser that is not being tested.
      "security.fileuri.strict_origin_policy": true,
    };
    const executablePath = pathOf("firefox-esr");
    return puppeteer.launch({ browser: "firefox", executablePath, extraPrefsFirefox });
  },
};

module.exports = { LAUNCHERS };
