//! Text to sorted trees and back.
