//! An HTTP proxy that sends each path to its own backend, on the same ring as every other such proxy.
//!
//! ```sh
//! ringlab snapshot --nodes backends.txt --scheme slot-table --out etcd://127.0.0.1:2379/rings/web
//! cargo run -p ringlab-service --example proxy -- 127.0.0.1:8080 etcd://127.0.0.1:2379/rings/web
//! ```

use std::time::Duration;

use http_body_util::{BodyExt, Either, Full, Limited};
use hyper::body::{Bytes, Incoming};
use hyper::{Request, Response, StatusCode, server::conn::http1, service::service_fn};
use hyper_util::client::legacy::Client;
use hyper_util::rt::{TokioExecutor, TokioIo};
use ringlab::{Node, Scheme};
use ringlab_service::{Balancer, Etcd, Pool, Source};
use tower::{BoxError, ServiceExt};

type Buffered = Request<Full<Bytes>>;

#[tokio::main]
async fn main() -> Result<(), BoxError> {
    let [_, address, etcd] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("give an address to listen on, and etcd://HOST:PORT/KEY".into());
    };
    let client = Client::builder(TokioExecutor::new()).build_http();
    let connect = move |node: &Node| {
        let (client, name) = (client.clone(), node.address().unwrap_or(node.name()).to_owned());
        tower::service_fn(move |mut request: Buffered| {
            let target = request.uri().path_and_query().map_or("/", |target| target.as_str());
            let (client, uri) = (client.clone(), format!("http://{name}{target}"));
            async move {
                *request.uri_mut() = uri.parse()?;
                Ok::<_, BoxError>(
                    tokio::time::timeout(Duration::from_secs(10), client.request(request))
                        .await??,
                )
            }
        })
    };
    let pool = Pool::bounded(Scheme::default().build([""; 0])?, 1.25, &connect)?;
    tokio::spawn(Source::etcd(Etcd::from_env(etcd)?).follow(
        pool.clone(),
        connect,
        |news| match news {
            Ok(epoch) => println!(
                "epoch {} has the fingerprint {}",
                epoch.number(),
                epoch.placement().fingerprint()
            ),
            Err(error) => eprintln!("keeping the last ring: {error}"),
        },
    ));
    let balancer = Balancer::new(pool, |request: &Buffered| ringlab::key(request.uri().path()))
        .with_retries(2, |request| request.method().is_idempotent().then(|| request.clone()));

    let proxy = service_fn(move |request: Request<Incoming>| {
        let (balancer, (head, body)) = (balancer.clone(), request.into_parts());
        async move {
            let body = Limited::new(body, 1 << 20).collect().await?.to_bytes();
            Ok::<_, BoxError>(
                match balancer.oneshot(Request::from_parts(head, Full::new(body))).await {
                    Ok(response) => response.map(Either::Left),
                    Err(error) => Response::builder()
                        .status(StatusCode::BAD_GATEWAY)
                        .body(Either::Right(Full::<Bytes>::from(error.to_string())))?,
                },
            )
        }
    });
    let listener = tokio::net::TcpListener::bind(address).await?;
    loop {
        let stream = TokioIo::new(listener.accept().await?.0);
        tokio::spawn(http1::Builder::new().serve_connection(stream, proxy.clone()));
    }
}
