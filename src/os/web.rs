//! Fetches modules and images.

use std::io::Read;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use ureq::ResponseExt;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use crate::system::FetchError;

const FETCH_TIME: Duration = Duration::from_secs(10);

pub fn fetch(
    url: &str,
    most: usize,
    time_left: Option<Duration>,
) -> Result<(String, Vec<u8>), FetchError> {
    let time = time_left.map_or(FETCH_TIME, |left| left.min(FETCH_TIME));
    let explain = |error| match error {
        ureq::Error::StatusCode(status) => FetchError::Status(status),
        ureq::Error::Timeout(_) if time < FETCH_TIME => FetchError::OutOfTime,
        ureq::Error::Timeout(_) => FetchError::Slow(FETCH_TIME),
        other => FetchError::Other(other.to_string()),
    };
    if time.is_zero() {
        return Err(FetchError::OutOfTime);
    }
    let response = agent(url, time).get(url).call().map_err(explain)?;
    let (url, mut bytes) = (response.get_uri().to_string(), Vec::new());
    let mut body = response.into_body().into_reader().take(most as u64 + 1);
    body.read_to_end(&mut bytes).map_err(|error| explain(error.into()))?;
    if bytes.len() > most {
        return Err(FetchError::Other(format!("it is larger than {} MiB", most >> 20)));
    }
    Ok((url, bytes))
}

fn agent(url: &str, time: Duration) -> ureq::Agent {
    let is_local = url
        .parse::<ureq::http::Uri>()
        .is_ok_and(|uri| matches!(uri.host(), Some("localhost" | "127.0.0.1" | "[::1]")));
    // ring builds in a fraction of the time of aws-lc, which is rustls's own choice.
    #[expect(deprecated, reason = "ring has no post-quantum key exchange; TLS works without one")]
    let cryptography = Arc::new(rustls::crypto::ring::default_provider());
    let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(cryptography);
    ureq::Agent::config_builder()
        .timeout_global(Some(time))
        .max_redirects(5)
        .proxy(if is_local { None } else { ureq::Proxy::try_from_env() })
        .tls_config(tls.root_certs(ROOTS.clone()).build())
        .build()
        .new_agent()
}

/// Those of `SSL_CERT_FILE` and `SSL_CERT_DIR`, or else the system's, or else Mozilla's.
static ROOTS: LazyLock<RootCerts> = LazyLock::new(|| {
    let found = rustls_native_certs::load_native_certs().certs;
    let roots: Vec<_> = found.iter().map(|der| Certificate::from_der(der).to_owned()).collect();
    if roots.is_empty() { RootCerts::WebPki } else { RootCerts::new_with_certs(&roots) }
});
