//! The credentials for a cluster, setting up TLS with them, and saying what to do when that fails.

use std::error::Error;
use std::sync::Arc;

use hyper_rustls::ConfigBuilderExt;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{CertificateError, ClientConfig, InconsistentKeys, RootCertStore};

/// How to reach a cluster.
#[derive(Clone, Default)]
pub(super) struct Access {
    /// Each as `host:port`.
    pub(super) members: Vec<String>,
    pub(super) is_tls: bool,
    /// PEM. The system's authorities count if there is none.
    pub(super) authority: Option<Vec<u8>>,
    /// A certificate and its key, as PEM.
    pub(super) identity: Option<[Vec<u8>; 2]>,
    pub(super) login: Option<[String; 2]>,
}

fn certificates(pem: &[u8]) -> Result<Vec<CertificateDer<'static>>, Box<dyn Error>> {
    let found = CertificateDer::pem_slice_iter(pem).collect::<Result<Vec<_>, _>>()?;
    if found.is_empty() { Err("there is no certificate in the PEM".into()) } else { Ok(found) }
}

pub(super) fn config(access: &Access) -> Result<ClientConfig, Box<dyn Error>> {
    // The program's own choice, if it has made one. Otherwise ring, which builds in a fraction of the others' time.
    #[allow(
        deprecated,
        reason = "ring lacks post-quantum key exchange, which the program can install"
    )]
    let ring = || Arc::new(rustls::crypto::ring::default_provider());
    let provider = rustls::crypto::CryptoProvider::get_default().cloned().unwrap_or_else(ring);
    let builder = ClientConfig::builder_with_provider(provider.clone());
    let builder = builder.with_safe_default_protocol_versions()?;
    let mut roots = RootCertStore::empty();
    let builder = match &access.authority {
        Some(pem) => {
            certificates(pem)?.into_iter().try_for_each(|certificate| roots.add(certificate))?;
            builder.with_root_certificates(roots)
        }
        None if access.is_tls => builder.with_native_roots()?,
        None => builder.with_root_certificates(roots),
    };
    let Some([certificate, key]) = &access.identity else {
        return Ok(builder.with_no_client_auth());
    };
    let key = provider.key_provider.load_private_key(PrivateKeyDer::from_pem_slice(key)?)?;
    let identity = CertifiedKey::new(certificates(certificate)?, key);
    // rustls cannot read a certificate of X.509 version 1, which `openssl x509 -req` makes and etcd takes. So
    // only a key that is known not to match is refused here.
    if let Err(error @ rustls::Error::InconsistentKeys(InconsistentKeys::KeyMismatch)) =
        identity.keys_match()
    {
        return Err(error.into());
    }
    Ok(builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(identity))))
}

/// The remedy, if an error is a failure of TLS that the next try would meet too.
pub(super) fn remedy(error: &(dyn Error + 'static)) -> Option<&'static str> {
    // An I/O error does not give the error inside it as its source.
    let mut causes =
        std::iter::successors(Some(error), |&error| match error.downcast_ref::<std::io::Error>() {
            Some(error) => error.get_ref().map(|inner| inner as _),
            None => error.source(),
        });
    Some(match causes.find_map(|cause| cause.downcast_ref())? {
        rustls::Error::InvalidCertificate(CertificateError::UnknownIssuer) => {
            "set ETCDCTL_CACERT to the authority that signed it, or under --auto-tls to the member's \
             fixtures/client/cert.pem"
        }
        rustls::Error::InvalidCertificate(
            CertificateError::NotValidForName | CertificateError::NotValidForNameContext { .. },
        ) => "address the member by a name in its certificate's subjectAltName",
        rustls::Error::InvalidCertificate(_) => {
            "the member needs a current X.509 version 3 certificate with basicConstraints CA:FALSE and a \
             subjectAltName, even if it is self-signed"
        }
        rustls::Error::PeerIncompatible(_) | rustls::Error::PeerMisbehaved(_) => {
            "give the member a certificate with an RSA, P-256 or P-384 key, in place of --auto-tls"
        }
        rustls::Error::AlertReceived(_) => {
            "set ETCDCTL_CERT and ETCDCTL_KEY to a certificate that it trusts; and it needs an RSA, P-256 or \
             P-384 key of its own, which --auto-tls does not make"
        }
        rustls::Error::InvalidMessage(_) => "it does not speak TLS, so write etcd://",
        _ => return None,
    })
}
