//! The three roles in one process, talking over real loopback sockets.

use std::io;
use std::net::Ipv4Addr;
use std::sync::Arc;

use linklab_channel::Impairments;
use linklab_common::event::{Observer, Outcome};
use linklab_common::net::Address;
use linklab_receiver::Destination;
use linklab_sender::{Settings, Source};
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;

/// One run of all three roles.
#[derive(Debug)]
pub struct Demo {
    /// What the sender sends.
    pub sources: Vec<Source>,
    /// How it sends it.
    pub settings: Settings,
    /// What the channel does to it.
    pub impairments: Impairments,
    /// Where the receiver puts it.
    pub destination: Destination,
}

impl Demo {
    /// Runs until all three are done, and gives the worse of the two ends' outcomes.
    pub async fn run(
        self,
        observer: Arc<dyn Observer>,
        shutdown: CancellationToken,
    ) -> io::Result<Outcome> {
        let (to_receiver, receiver_address) = listen().await?;
        let (to_channel, channel_address) = listen().await?;
        let mut receiver = linklab_receiver::Options::new(self.destination);
        let mut channel = linklab_channel::Settings::new(receiver_address, self.impairments);
        (receiver.once, channel.once) = (true, true);

        let (received, relayed, sent) = tokio::join!(
            linklab_receiver::run(to_receiver, receiver, observer.clone(), &shutdown),
            linklab_channel::run(to_channel, channel, observer.clone(), shutdown.clone()),
            linklab_sender::run(
                &channel_address,
                &self.settings,
                self.sources,
                &*observer,
                &shutdown
            ),
        );
        relayed.map(|_| sent.max(received))
    }
}

async fn listen() -> io::Result<(TcpListener, Address)> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
    let address = listener.local_addr()?.into();
    Ok((listener, address))
}
