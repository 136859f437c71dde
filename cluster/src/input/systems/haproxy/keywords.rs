//! The keywords of a backend and its defaults that leave placement alone.

use crate::input::systems::among;

/// Some bear on the key, or on which requests come; those are looked at before this list is.
const KEYWORDS: &str = "acl backlog bind bind-process block capture clitcpka-* clitimeout compression contimeout declare \
    description email-alert error-log-format errorfile errorfiles errorloc* external-check filter force-persist fullconn \
    grace guid http-after-response http-check http-error http-request http-response http-reuse http-send-name-header id \
    ignore-persist log log-format* log-steps log-tag max-keep-alive-queue max-session-srv-conns maxconn monitor* \
    quic-initial rate-limit redirect redisp* req* retries retry-on rsp* server-state-file-name source srvtcpka-* \
    srvtimeout ssl-f-use stats stick-table tcp-check tcp-request tcp-response timeout unique-id-* use-fcgi-app \
    server server-template default-server";

const OPTIONS: &str = "abortonclose accept-* checkcache clitcpka contstats disable-h2-upgrade dontlog* external-check \
    forceclose forwarded forwardfor h1-case-adjust-* http-* httpchk httpclose httplog httpslog idle-close-on-response \
    independ* ldap-check log-* logasap mysql-check nolinger originalto persist pgsql-check prefer-last-server \
    redis-check redispatch smtpchk socket-stats splice-* spop-check srvtcpka ssl-hello-chk tcp-* tcpka tcplog";

pub(super) fn is_harmless(words: &[&str]) -> bool {
    match *words {
        ["option", option, ..] | ["no" | "default", "option", option, ..] => among(OPTIONS, option),
        ["no", "log"] | ["stick", "store-request" | "store-response", ..] => true,
        [keyword, ..] => among(KEYWORDS, keyword),
        [] => true,
    }
}
